package chanfile

import (
	"regexp"
	"slices"
	"strings"

	"github.com/onebit-mimo/onebit/internal/arrayfile"
	"github.com/onebit-mimo/onebit/internal/check"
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
	long := len(v.LongAxes())
	switch {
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

// mostAlike returns the variables that have the highest likeness, if that is at least the given one.
func mostAlike(variables []*arrayfile.Variable, least likeness) []*arrayfile.Variable {
	best := least
	for _, v := range variables {
		best = max(best, likenessOf(v))
	}
	return arrayfile.Filter(variables, func(v *arrayfile.Variable) bool { return likenessOf(v) == best })
}

// channelName matches a name, or its last part, that says channel.
var channelName = regexp.MustCompile(`(?i)(^|[./])(h\d*|ch|csi|chan[^./]*)([{(][^./]*)?$`)

func namedLikeAChannel(v *arrayfile.Variable) bool { return channelName.MatchString(v.Name) }

// isPlain reports whether the variable is one outermost, readable array of two or three axes.
func isPlain(v *arrayfile.Variable) bool {
	readable := likenessOf(v) > scalar && v.Problem == nil
	combined := v.Stacked || strings.Contains(v.Name, ",")
	usualAxes := len(v.Shape) == 2 || len(v.Shape) == 3
	return readable && usualAxes && !v.Nested && !combined
}

// lookUp returns the array of numbers with the given name, or the likeliest channel inside what has that name.
func lookUp(c *arrayfile.Catalog, name string) (*arrayfile.Variable, error) {
	v, err := c.Named(name, likeliest)
	if err == nil && v.Content == arrayfile.Booleans {
		return nil, c.ErrNoNumbers(v)
	}
	return v, err
}

// choose returns the variable with the given name. With no name it returns the likeliest channel,
// and notes any doubt.
func (f *File) choose(c *arrayfile.Catalog, name string) (*arrayfile.Variable, error) {
	if name != "" {
		return lookUp(c, name)
	}
	variables := c.Outline()
	if c.First != nil {
		variables = []*arrayfile.Variable{c.First}
	}
	v, err := likeliest(variables)
	if err != nil {
		return nil, err
	}
	if v.Note != nil {
		f.note("%v", v.Note)
	}
	chosen := arrayfile.Printable(v.Name)
	others := arrayfile.Filter(variables, func(other *arrayfile.Variable) bool { return other != v && couldReplace(other, v) })
	switch {
	case len(others) > 0:
		f.note("%s is taken for the channel; to take another, name it with %s: %s", chosen, withVariable, arrayfile.Describe(others))
	case likenessOf(v) < complexArray && len(variables) > 1:
		f.note("%s is taken for the channel, though it is %s %s; see %s", chosen, arrayfile.Times(v.Shape), v.Type, withVariable)
	}
	return v, nil
}

// likeliest returns the one variable that is most like a channel. It never settles
// for a lesser one because the likely one cannot be used.
func likeliest(variables []*arrayfile.Variable) (*arrayfile.Variable, error) {
	leaders := mostAlike(variables, scalar)
	chosen := obvious(variables, leaders)
	if chosen == nil && len(leaders) == 1 {
		chosen = leaders[0]
	}
	sealed := sealedRival(variables, chosen)
	severalComplex := len(leaders) > 1 && likenessOf(leaders[0]) == complexArray
	switch {
	case len(leaders) == 0 && sealed != nil:
		return nil, sealed.Problem
	case len(leaders) == 0:
		return nil, arrayfile.Malformed("no variable is an array of numbers; the file has %s", arrayfile.Describe(variables))
	case sealed != nil && !severalComplex:
		return nil, check.Text("%w. If the channel is another variable, name it with %s: the file has %s",
			sealed.Problem, withVariable, arrayfile.Describe(variables))
	case chosen == nil:
		return nil, arrayfile.Malformed("several variables could be the channel, so name one with %s: %s", withVariable, arrayfile.Describe(leaders))
	}
	return chosen, chosen.Problem
}

// sealedRival returns the first variable that cannot be looked into, and that may be the channel in place of
// the chosen one. It returns nil if there is none. The chosen one is nil if no array stands out.
func sealedRival(variables []*arrayfile.Variable, chosen *arrayfile.Variable) *arrayfile.Variable {
	if chosen != nil && namedLikeAChannel(chosen) {
		return nil
	}
	chosenIsComplex := chosen != nil && likenessOf(chosen) == complexArray
	for _, v := range variables {
		if v.Content == arrayfile.Sealed && (namedLikeAChannel(v) || !chosenIsComplex) {
			return v
		}
	}
	return nil
}

// obvious returns the best of the plain arrays, if it wins against its rivals, and otherwise nil. The rivals
// are the other leaders, which may be nested or have other numbers of axes. It wins with two of three claims:
// it is named like a channel, no rival is so named, and it is the largest of the leaders.
func obvious(variables, leaders []*arrayfile.Variable) *arrayfile.Variable {
	plain := mostAlike(arrayfile.Filter(variables, isPlain), realVector)
	if len(plain) != 1 {
		return nil
	}
	v := plain[0]
	rivals := arrayfile.Filter(leaders, func(other *arrayfile.Variable) bool { return other != v })
	asLarge := func(rival *arrayfile.Variable) bool { return rival.Len() >= v.Len() }

	named := namedLikeAChannel(v)
	noRivalNamed := !slices.ContainsFunc(rivals, namedLikeAChannel)
	largest := slices.Contains(leaders, v) && !slices.ContainsFunc(rivals, asLarge)
	if named && noRivalNamed || named && largest || noRivalNamed && largest {
		return v
	}
	return nil
}

// couldReplace reports whether a user may have meant v, and not the chosen variable.
func couldReplace(v, chosen *arrayfile.Variable) bool {
	chosenIsMatrices := likenessOf(chosen) == complexArray && len(chosen.LongAxes()) >= 2
	switch {
	case v.Content == arrayfile.Sealed:
		return true
	case chosenIsMatrices:
		return likenessOf(v) == complexArray
	}
	return likenessOf(v) >= min(likenessOf(chosen), realArray)
}
