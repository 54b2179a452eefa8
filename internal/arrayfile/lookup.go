package arrayfile

import (
	"math"
	"regexp"
	"strconv"
	"strings"

	"github.com/onebit-mimo/onebit/internal/check"
)

var (
	subscript = regexp.MustCompile(`[{(][\d, ]+[})]`)
	twoNames  = regexp.MustCompile(`^((?:[^,{(]|[{(][^})]*[})])+),\s*(.+)$`) // at a comma outside subscripts
)

// Chooser picks one of several variables, or says why it cannot.
type Chooser func([]*Variable) (*Variable, error)

// Named returns the array with the given name, written as a MATLAB or h5py user would write it. Two names
// with a comma between them are a real and an imaginary part. If the name belongs to a struct, cell or
// group, then choose picks among the variables inside.
func (c *Catalog) Named(name string, choose Chooser) (*Variable, error) {
	parts := twoNames.FindStringSubmatch(name)
	if parts != nil && c.byName[name] == nil {
		return c.namedPair(parts[1], parts[2], choose)
	}
	name, err := c.resolve(name)
	if err != nil {
		return nil, err
	}
	v := c.byName[name]
	if v == nil || v.Content == container {
		return c.within(name, choose)
	}
	if v.Problem == nil && !v.Loadable() {
		return nil, c.ErrNoNumbers(v)
	}
	return v, v.Problem
}

// ErrNoNumbers returns the error for a named variable that is not an array of numbers.
func (c *Catalog) ErrNoNumbers(v *Variable) error {
	return Malformed("%v holds no numbers; the file has %s", v, Describe(c.Outline()))
}

// namedPair returns the complex array whose parts have the given names.
func (c *Catalog) namedPair(realName, imaginaryName string, choose Chooser) (*Variable, error) {
	re, err := c.Named(realName, choose)
	if err != nil {
		return nil, err
	}
	im, err := c.Named(imaginaryName, choose)
	if err != nil {
		return nil, err
	}
	if re.Complex || im.Complex || !alike(re, im) {
		return nil, check.Shape("the parts are %v and %v, want two real arrays of one shape", re, im)
	}
	return pair(re, im), nil
}

// resolve returns the catalog's own name for what a user has named, through any soft links.
func (c *Catalog) resolve(name string) (string, error) {
	name = c.canonical(name)
	v := c.byName[name]
	if v != nil && v.Content != alias {
		return name, nil
	}
	return c.followLinks(name)
}

// within returns the chosen variable inside a struct, cell or group, or a stack named without its colon.
func (c *Catalog) within(name string, choose Chooser) (*Variable, error) {
	withoutColons := strings.NewReplacer("{:}", "", "(:)", "").Replace
	inside := Filter(c.Outline(), func(v *Variable) bool {
		rest, hasPrefix := strings.CutPrefix(withoutColons(v.Name), withoutColons(name))
		endsThere := rest == "" || strings.ContainsAny(rest[:1], "./{(") // so that H2 is not inside H
		return hasPrefix && endsThere
	})
	if len(inside) == 0 {
		return nil, Malformed("no array is named %q; the file has %s", name, Describe(c.Outline()))
	}
	return choose(inside)
}

// canonical returns a name as the catalog has it: with no leading slash, and with
// each subscript as one number, counted by columns from 1.
func (c *Catalog) canonical(name string) string {
	if c.byName[name] != nil {
		return name
	}
	done := ""
	rest := strings.TrimPrefix(strings.TrimSpace(name), "/")
	for {
		match := subscript.FindStringIndex(rest)
		if match == nil {
			return done + rest
		}
		start, end := match[0], match[1]
		done += rest[:start]
		parent := c.byName[done]
		done += linearSubscript(rest[start:end], parent)
		rest = rest[end:]
	}
}

// linearSubscript rewrites a subscript of a struct array or cell as one number, such as {2,3} of a 2x4 cell
// as {6}. It returns the text unchanged if the parent is nil, or if the subscript does not fit it.
func linearSubscript(text string, parent *Variable) string {
	if parent == nil {
		return text
	}
	last := len(text) - 1
	opening, closing := text[:1], text[last:]
	index, fits := linearIndex(strings.Split(text[1:last], ","), parent.Shape)
	switch {
	case !fits:
		return text
	case opening == "(" && index == 1 && parent.Len() == 1:
		return "" // The fields of a single struct are named without a subscript.
	}
	return opening + strconv.Itoa(index) + closing
}

// linearIndex is MATLAB's sub2ind, for subscripts that are still text. A single subscript is an index already.
func linearIndex(subscripts []string, shape []int) (index int, fits bool) {
	if len(subscripts) == 1 {
		shape = []int{math.MaxInt}
	}
	if len(subscripts) != len(shape) {
		return 0, false
	}
	index = 1
	stride := 1
	for axis, text := range subscripts {
		n, err := strconv.Atoi(strings.TrimSpace(text))
		if err != nil || n < 1 || n > shape[axis] {
			return 0, false
		}
		index += (n - 1) * stride
		stride *= shape[axis]
	}
	return index, true
}
