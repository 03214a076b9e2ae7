package dedup

import (
	"context"
	"slices"

	"github.com/simband/simband/internal/parallel"
)

// Groups returns the groups of near-duplicates, in the order of their kept
// records. A record in no group has no duplicate.
//
// Each record joins the earliest kept record that it forms a pair with, and is
// kept if there is none. So groups do not chain: nothing is dropped for a
// record that it does not resemble. With [Options.Connected] they do, and a
// similarity can then be below the threshold.
func Groups(ctx context.Context, c Corpus, o Options) ([]Group, error) {
	j, err := newJoin(ctx, c, o)
	if err != nil {
		return nil, err
	}
	return j.groups(ctx, o.Connected)
}

// groups holds only the sets of the components in hand, which then tend to be
// in the cache too.
func (j *join) groups(ctx context.Context, connected bool) ([]Group, error) {
	j.settled = make([]bool, len(j.records))
	runs, crowds := j.schedule()
	found := make([][]Group, len(runs))
	err := parallel.For(ctx, len(j.probes), len(runs), func(worker, i int) (err error) {
		p := &j.probes[worker]
		p.store.reuse()
		if err := p.load(runs[i]); err != nil {
			return err
		}
		found[i], err = p.groupAll(ctx, runs[i], connected)
		return err
	})
	if err != nil {
		return nil, err
	}
	groups := slices.Concat(found...)
	for some := range slices.Chunk(crowds, len(j.probes)) {
		for _, nodes := range some {
			if err := j.loadAll(ctx, nodes); err != nil {
				return nil, err
			}
		}
		found = make([][]Group, len(some))
		err := parallel.For(ctx, len(j.probes), len(some), func(worker, i int) (err error) {
			found[i], err = j.probes[worker].groupAll(ctx, some[i], connected)
			return err
		})
		if err != nil {
			return nil, err
		}
		groups = append(groups, slices.Concat(found...)...)
	}
	slices.SortFunc(groups, func(a, b Group) int { return a.Keep - b.Keep })
	return groups, nil
}

// groupAll settles the nodes of whole components, and lets go of their sets.
func (p *probe) groupAll(ctx context.Context, nodes []uint32, connected bool) (groups []Group, err error) {
	for _, x := range nodes {
		if p.settled[x] {
			continue
		}
		g, err := p.group(ctx, x, connected)
		if err != nil {
			return nil, err
		}
		if len(g.Duplicates) > 0 {
			groups = append(groups, g)
		}
	}
	for _, x := range nodes {
		p.sets[x], p.components[p.componentOf[x]].filter = nil, nil
	}
	return groups, nil
}

// group keeps x and settles its duplicates. All records before x in its
// component are settled already.
func (p *probe) group(ctx context.Context, x uint32, connected bool) (Group, error) {
	p.settled[x] = true
	matches, err := p.appendMatches(ctx, p.matches[:0], x)
	for i := 0; connected && err == nil && i < len(matches); i++ {
		direct := len(matches)
		matches, err = p.appendMatches(ctx, matches, matches[i].node)
		for k := direct; k < len(matches); k++ {
			matches[k].similarity = p.similarity(x, matches[k].node)
		}
	}
	p.matches = matches
	g := Group{Keep: p.records[x], Duplicates: make([]Duplicate, len(matches))}
	for i, m := range matches {
		g.Duplicates[i] = Duplicate{p.records[m.node], m.similarity}
	}
	slices.SortFunc(g.Duplicates, func(a, b Duplicate) int { return a.Record - b.Record })
	return g, err
}
