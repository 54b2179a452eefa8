package chanfile

import (
	"fmt"
	"regexp"
	"slices"
	"strings"

	"github.com/onebit-mimo/onebit/internal/arrayfile"
)

// likeness ranks how much a variable looks like a channel.
type likeness int

const (
	notAChannel likeness = iota
	scalar
	realVector
	realArray // with two or more axes longer than 1
	complexArray
)

func likenessOf(v *arrayfile.Variable) likeness {
	switch long := len(v.LongAxes()); {
	case v.Content != arrayfile.Numbers || v.Len() == 0:
		return notAChannel
	case long == 0:
		return scalar
	case v.Complex:
		return complexArray
	case long == 1:
		return realVector
	}
	return realArray
}

// channelName matches a name, or its last part, that says channel.
var channelName = regexp.MustCompile(`(?i)(^|[./])(h\d*|ch|csi|chan[^./]*)([{(][^./]*)?$`)

func namedLikeAChannel(v *arrayfile.Variable) bool { return channelName.MatchString(v.Name) }

// isPlain reports whether the variable is an outermost array of two or three axes.
func isPlain(v *arrayfile.Variable) bool {
	return likenessOf(v) > scalar && v.Problem == nil && !v.Nested && !v.Stacked && len(v.Shape) >= 2 && len(v.Shape) <= 3 && !strings.Contains(v.Name, ",")
}

// named returns the array of numbers with the given name, or the likeliest channel inside what has that name.
func named(c *arrayfile.Catalog, name string) (*arrayfile.Variable, error) {
	v, err := c.Named(name, likeliest)
	if err == nil && v.Content == arrayfile.Booleans {
		return nil, arrayfile.Malformed("%v holds no numbers; the file has %s", v, arrayfile.Describe(c.Outline()))
	}
	return v, err
}

// choose returns the channel when no name is given, with notes on any doubt.
func choose(c *arrayfile.Catalog) (v *arrayfile.Variable, notes []string, err error) {
	variables := c.Outline()
	if c.First != nil {
		variables = []*arrayfile.Variable{c.First}
	}
	if v, err = likeliest(variables); err != nil {
		return nil, nil, err
	}
	return v, slices.DeleteFunc([]string{v.Note, choiceNote(v, variables)}, func(note string) bool { return note == "" }), nil
}

// likeliest returns the one variable that is most like a channel. It never settles
// for a lesser one because the likely one cannot be used.
func likeliest(variables []*arrayfile.Variable) (*arrayfile.Variable, error) {
	best := scalar
	for _, v := range variables {
		best = max(best, likenessOf(v))
	}
	leaders := filter(variables, func(v *arrayfile.Variable) bool { return likenessOf(v) == best })
	chosen := obvious(variables, leaders)
	if chosen == nil && len(leaders) == 1 {
		chosen = leaders[0]
	}
	// What cannot be looked into may be the channel, unless the choice is plainly one.
	for _, v := range variables {
		sure := chosen != nil && (namedLikeAChannel(chosen) || likenessOf(chosen) == complexArray && !namedLikeAChannel(v))
		if v.Content == arrayfile.Sealed && !sure && (len(leaders) < 2 || best < complexArray) {
			if len(leaders) == 0 {
				return nil, v.Problem
			}
			return nil, fmt.Errorf("%w. If the channel is another variable, name it with -variable: the file has %s", v.Problem, arrayfile.Describe(variables))
		}
	}
	switch {
	case len(leaders) == 0:
		return nil, arrayfile.Malformed("no variable is an array of numbers; the file has %s", arrayfile.Describe(variables))
	case chosen == nil:
		return nil, arrayfile.Malformed("several variables could be the channel, so name one with -variable: %s", arrayfile.Describe(leaders))
	}
	return chosen, chosen.Problem
}

// obvious returns the best of the plain arrays, if its claim stands against those that
// are nested or have other numbers of axes. It does with two of three:
// it is named like a channel, no rival is, and it is the largest of the best kind.
func obvious(variables, leaders []*arrayfile.Variable) *arrayfile.Variable {
	plain, best := filter(variables, isPlain), realVector
	for _, v := range plain {
		best = max(best, likenessOf(v))
	}
	plain = filter(plain, func(v *arrayfile.Variable) bool { return likenessOf(v) == best })
	if len(plain) != 1 {
		return nil
	}
	v := plain[0]
	rivals := filter(leaders, func(other *arrayfile.Variable) bool { return other != v })
	named := slices.ContainsFunc(rivals, namedLikeAChannel)
	larger := slices.ContainsFunc(rivals, func(other *arrayfile.Variable) bool { return other.Len() >= v.Len() })
	leads := len(rivals) < len(leaders) && !larger
	if namedLikeAChannel(v) && (!named || leads) || leads && !named {
		return v
	}
	return nil
}

// choiceNote says what else could have been the channel, if the choice is in doubt.
func choiceNote(chosen *arrayfile.Variable, variables []*arrayfile.Variable) string {
	others := filter(variables, func(v *arrayfile.Variable) bool {
		return v != chosen && (v.Content == arrayfile.Sealed || likenessOf(v) >= min(likenessOf(chosen), realArray) && (likenessOf(chosen) < complexArray || v.Complex || len(chosen.LongAxes()) < 2))
	})
	switch {
	case len(others) > 0:
		return fmt.Sprintf("%s is taken for the channel; to take another, name it with -variable: %s", arrayfile.Printable(chosen.Name), arrayfile.Describe(others))
	case likenessOf(chosen) < complexArray && len(variables) > 1:
		return fmt.Sprintf("%s is taken for the channel, though it is %s %s; see -variable", arrayfile.Printable(chosen.Name), arrayfile.Times(chosen.Shape), chosen.Type)
	}
	return ""
}

func filter(variables []*arrayfile.Variable, keep func(*arrayfile.Variable) bool) []*arrayfile.Variable {
	return slices.DeleteFunc(slices.Clone(variables), func(v *arrayfile.Variable) bool { return !keep(v) })
}
