package cli

import (
	"fmt"
	"maps"
	"slices"
	"strings"

	"github.com/onebit-mimo/onebit/internal/arrayfile"
)

// Rule says that some flags have no effect, or no meaning, unless a condition is met.
type Rule struct {
	flags     string // their names, with spaces between them
	condition string // in words that complete "-flag needs ..."
	met       bool
}

// Needs returns a rule for the flags, whose names have spaces between them. The condition
// completes the sentence "-flag needs ...".
func Needs(flags, condition string, met bool) Rule {
	return Rule{flags: flags, condition: condition, met: met}
}

// Check refuses the first flag that was typed without what it needs.
func (f *Flags) Check(rules []Rule) error {
	for _, rule := range rules {
		for name := range strings.FieldsSeq(rule.flags) {
			if f.Given[name] && !rule.met {
				return fmt.Errorf("-%s needs %s", name, rule.condition)
			}
		}
	}
	return nil
}

// Only is for a flag that puts the program in another mode. It refuses any other flag that was
// typed and is not among the allowed ones. The reason completes the sentence "-mode, which ...".
func (f *Flags) Only(mode, allowed, reason string) error {
	for _, other := range slices.Sorted(maps.Keys(f.Given)) {
		if other != mode && !slices.Contains(strings.Fields(allowed), other) {
			return fmt.Errorf("-%s does not go with -%s, which %s", other, mode, reason)
		}
	}
	return nil
}

// Unexpected returns the error for an argument that is not a flag.
func Unexpected(arg string) error {
	if arrayfile.HasExtension(arg) {
		return fmt.Errorf("unexpected argument %q; to read channels from it, give -file %s", arg, arg)
	}
	return fmt.Errorf("unexpected argument %q; see -h", arg)
}
