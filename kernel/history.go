package kernel

import (
	"fmt"
	"regexp"
	"slices"
	"strings"
)

// thisSession numbers the only session there is: history is not kept on disk.
const thisSession = 1

type entry struct {
	line   int
	input  string
	output any // the value's plain text, or nil
}

type history []entry

type historyQuery struct {
	Access               string `json:"hist_access_type"`
	Output, Unique       bool
	Session, Start, Stop int
	N                    *int
	Pattern              string
}

func (s *server) searchHistory(r *request) (content, error) {
	query := historyQuery{Pattern: "*"}
	if err := r.decode(&query); err != nil {
		return nil, err
	}
	entries, err := s.history.find(query)
	rows := [][]any{}
	for _, e := range entries {
		var text any = e.input
		if query.Output {
			text = []any{e.input, e.output}
		}
		rows = append(rows, []any{thisSession, e.line, text})
	}
	return content{"history": rows}, err
}

func (h history) find(query historyQuery) (history, error) {
	var keep func(entry) bool
	switch query.Access {
	case "tail":
		keep = func(entry) bool { return true }
	case "range":
		query.N = nil
		keep = func(e entry) bool {
			return (query.Session == 0 || query.Session == thisSession) && e.line >= query.Start && (query.Stop <= 0 || e.line < query.Stop)
		}
	case "search":
		glob := strings.NewReplacer(`\*`, ".*", `\?`, ".").Replace(regexp.QuoteMeta(query.Pattern))
		pattern, err := regexp.Compile("(?s)^" + glob + "$")
		if err != nil {
			return nil, fmt.Errorf("history pattern: %w", err)
		}
		seen := map[string]bool{}
		keep = func(e entry) bool {
			repeated := query.Unique && seen[e.input]
			seen[e.input] = true
			return !repeated && pattern.MatchString(e.input)
		}
	default:
		return nil, fmt.Errorf("hist_access_type %q is not tail, range or search", query.Access)
	}
	var found history
	for _, e := range slices.Backward(h) {
		if (query.N == nil || len(found) < *query.N) && keep(e) {
			found = append(found, e)
		}
	}
	slices.Reverse(found)
	return found, nil
}
