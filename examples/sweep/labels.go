package main

import (
	"errors"
	"fmt"
	"slices"
	"strings"
	"unicode"
)

// parseLabels splits names at semicolons if there are any, and otherwise at commas.
func parseLabels(text string) (labels []string, err error) {
	separator := ","
	if strings.Contains(text, ";") {
		separator = ";"
	}
	for label := range strings.SplitSeq(text, separator) {
		label = strings.TrimSpace(label)
		if label == "" || strings.ContainsFunc(label, unicode.IsControl) {
			return nil, errors.New("want names with commas between them, such as 'uncoded, rate 1/2'")
		}
		labels = append(labels, label)
	}
	return labels, nil
}

// relabel gives the curves the user's labels. There is one for each curve, or else one for each of several results.
func (v *view) relabel(labels []string) error {
	switch {
	case labels == nil:
		return nil
	case len(labels) == len(v.curves):
		for i, c := range v.curves {
			c.name = labels[i]
		}
	case len(labels) == len(v.results) && len(v.results) > 1:
		for _, c := range v.curves {
			source := c.points[0].source
			i := slices.IndexFunc(v.results, func(r namedResult) bool { return r.name == source })
			c.name = labels[i] + strings.TrimPrefix(c.name, source)
		}
	default:
		return fmt.Errorf("-labels has %d names, want one for each of the %d curves, or for each file of -show; the usual names are kept", len(labels), len(v.curves))
	}
	return nil
}
