package corpus

import (
	"cmp"
	"errors"
	"fmt"
	"io"
	"strings"
	"unicode"
	"unicode/utf8"
)

// A Label is a line of a file of labelled pairs.
type Label struct {
	Line int // from 1
	IDs  [2]string
}

// maxLabelBytes is the size of the longest file of labels.
const maxLabelBytes = 256 << 20

// labelSeparators are in the order that settles a tie. The space stands for any run of blanks.
const labelSeparators = "\t,;| "

// ReadLabels returns the pairs of ids in a file, which has one on each line. A tab,
// comma, semicolon or pipe parts them, or else blanks: the same throughout. An id can
// be in double quotes. Empty lines are skipped, and so are those that start with "# ".
// A header looks like any pair, so it is left to the caller, who knows the ids.
//
// Errors start with name. A byte-order mark overrules charset, which may be nil.
func ReadLabels(name string, r io.Reader, charset *Charset) ([]Label, error) {
	raw, err := io.ReadAll(io.LimitReader(r, maxLabelBytes+1))
	if err != nil {
		return nil, fmt.Errorf("%s: %w", name, cmp.Or(errors.Unwrap(err), err))
	}
	if len(raw) > maxLabelBytes {
		return nil, fmt.Errorf("%s: longer than %d MiB, the limit for labels", name, maxLabelBytes>>20)
	}
	charset, bom := detectCharset(raw[:min(len(raw), 8<<10)], charset)
	text := string(charset.decode(new([]byte), raw[bom:]))
	if strings.Contains(text, "\x00") {
		return nil, fmt.Errorf("%s: the file is binary, want text with two ids on each line", name)
	}
	lines := strings.Split(strings.NewReplacer("\r\n", "\n", "\r", "\n").Replace(strings.TrimSuffix(text, "\x1a")), "\n")
	for i, line := range lines {
		if !utf8.ValidString(line) {
			return nil, fmt.Errorf("%s:%d: the line is not UTF-8: name the file's encoding, as in --encoding windows-1252", name, i+1)
		}
		// Files that were joined have a mark each, and a spreadsheet may name its separator.
		lines[i] = strings.TrimPrefix(line, "\ufeff")
		if strings.HasPrefix(lines[i], "# ") || i == 0 && len(line) == len("sep=;") && strings.HasPrefix(line, "sep=") {
			lines[i] = ""
		}
	}
	separator := chooseLabelSeparator(lines)
	var labels []Label
	for i, line := range lines {
		switch ids, err := splitLabel(line, separator); {
		case err != nil:
			return nil, fmt.Errorf("%s:%d: %w", name, i+1, err)
		case len(ids) > 0:
			labels = append(labels, Label{i + 1, [2]string(ids)})
		}
	}
	if labels == nil {
		return nil, fmt.Errorf("%s: the file has no pair, want two ids on each line", name)
	}
	return labels, nil
}

// chooseLabelSeparator returns the one that makes pairs of the most of the first lines.
// Blanks count only on lines without another: "a, b,1" is not the pair "a," and "b,1".
// If none makes a pair, it returns the first that occurs, so that an error counts columns.
func chooseLabelSeparator(lines []string) byte {
	best, most := byte(' '), 0
	for _, separator := range []byte(labelSeparators) {
		merit, seen := 0, 0
		for _, line := range lines {
			if line = strings.TrimSpace(line); line == "" {
				continue
			}
			if seen++; seen > 1000 {
				break
			}
			ids, err := splitLabel(line, separator)
			switch {
			case separator == ' ' && strings.ContainsAny(line, ",;|") && !strings.Contains(line, `"`):
			case err == nil && len(ids) == 2:
				merit += 1000
			case separator != ' ' && len(ids) > 2:
				merit++
			}
		}
		if merit > most {
			best, most = separator, merit
		}
	}
	return best
}

// splitLabel returns the fields of a line, without the empty ones at its ends. It
// also returns an error unless those are two ids, or none.
func splitLabel(line string, separator byte) (ids []string, err error) {
	parts := func(r rune) bool { return r == rune(separator) || separator == ' ' && unicode.IsSpace(r) }
	padding := func(r rune) bool { return unicode.IsSpace(r) && (separator == ' ' || r != rune(separator)) }
	for rest := strings.TrimSpace(line); rest != ""; {
		rest = strings.TrimLeftFunc(rest, padding)
		id, quoted := "", strings.HasPrefix(rest, `"`)
		if quoted {
			if id, rest, err = unquoteLabel(rest); err != nil {
				return nil, err
			}
		}
		end := strings.IndexFunc(rest, parts)
		if end < 0 {
			end = len(rest)
		}
		if bare := strings.TrimSpace(rest[:end]); !quoted {
			id = bare
		} else if bare != "" {
			return nil, fmt.Errorf("%.40q follows a closing quote, want a separator", bare)
		}
		if id != "" || ids != nil {
			ids = append(ids, id)
		}
		_, size := utf8.DecodeRuneInString(rest[end:])
		rest = rest[end+size:]
	}
	for len(ids) > 0 && ids[len(ids)-1] == "" {
		ids = ids[:len(ids)-1]
	}
	if len(ids) != 0 && len(ids) != 2 {
		err = fmt.Errorf("%.60q has %s, want the two ids of a pair of duplicates and nothing else", line, Count(len(ids), "column"))
	}
	return ids, err
}

// unquoteLabel cuts a quoted id off s. Two quotes in it stand for one.
func unquoteLabel(s string) (id, rest string, err error) {
	for i := 1; i < len(s); i++ {
		if s[i] != '"' {
			continue
		}
		if !strings.HasPrefix(s[i+1:], `"`) {
			return strings.ReplaceAll(s[1:i], `""`, `"`), s[i+1:], nil
		}
		i++
	}
	return "", "", errors.New("a quote is not closed on its line")
}
