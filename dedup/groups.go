package dedup

import "context"

// Groups returns the groups of near-duplicates, in the order of their kept
// records. A record in no group has no duplicate.
//
// Each record joins the earliest kept record that it forms a pair with, and is
// kept if there is none. So groups do not chain: nothing is dropped for a
// record that it does not resemble. With [Options.Connected] they do, and a
// similarity can then be below the threshold.
func Groups(ctx context.Context, c Corpus, o Options) ([]Group, error) {
	var groups []Group
	if err := EachGroup(ctx, c, o, func(g Group) error { groups = append(groups, g); return nil }); err != nil {
		return nil, err
	}
	return groups, nil
}

// EachGroup is [Groups] for more of them than should be held. It calls visit, which
// may keep the group, from the calling goroutine. It stops at visit's first error,
// and returns it.
func EachGroup(ctx context.Context, c Corpus, o Options, visit func(Group) error) error {
	goal := directGroups
	if o.Connected {
		goal = connectedGroups
	}
	s, err := newSearch(c, o, goal)
	if err != nil {
		return err
	}
	return s.eachGroup(ctx, visit)
}

func (s *search) eachGroup(ctx context.Context, visit func(Group) error) error {
	var g Group
	err := s.run(ctx, func(p Pair) (err error) {
		if p.A != g.Keep && g.Duplicates != nil {
			err, g = visit(g), Group{}
		}
		g.Keep, g.Duplicates = p.A, append(g.Duplicates, Duplicate{p.B, p.Similarity})
		return err
	})
	if err != nil || g.Duplicates == nil {
		return err
	}
	return visit(g)
}
