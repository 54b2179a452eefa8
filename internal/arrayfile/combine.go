package arrayfile

import (
	"regexp"
	"slices"
	"strings"

	"github.com/onebit-mimo/onebit/internal/check"
)

// lastIndex matches a name around its last subscript, as in runs{2}.H or s(2).H.
var lastIndex = regexp.MustCompile(`^(.*)([{(])\d+([})][^{(]*)$`)

// stacks returns a variable for each cell or struct array of like numeric arrays.
// It has one more axis, which counts them, and a colon for a subscript: runs{:}.H.
func (c *Catalog) stacks() (stacks []*Variable) {
	var names []string // of the stacks, in the file's order
	groups := map[string][]*Variable{}
	parents := map[string]*Variable{}
	for _, v := range c.variables {
		match := lastIndex.FindStringSubmatch(v.Name)
		if match == nil || v.Content != Numbers {
			continue
		}
		parentName, bracket, rest := match[1], match[2], match[3]
		parent := c.byName[parentName]
		if parent == nil {
			continue
		}
		name := parentName + bracket + ":" + rest
		if groups[name] == nil {
			names = append(names, name)
			parents[name] = parent
		}
		groups[name] = append(groups[name], v)
	}

	for _, name := range names {
		group := groups[name]
		complete := float64(len(group)) == parents[name].Len()
		if len(group) > 1 && complete && alike(group...) {
			stacks = append(stacks, stack(name, group))
		}
	}
	return stacks
}

// alike reports whether all the variables are readable arrays of numbers, of one shape and one order of storage.
func alike(group ...*Variable) bool {
	first := group[0]
	for _, v := range group {
		if v.Content != Numbers || v.Problem != nil {
			return false
		}
		if v.ColumnMajor != first.ColumnMajor || !slices.Equal(v.Shape, first.Shape) {
			return false
		}
	}
	return true
}

// stack joins variables that are alike along a new slowest axis, and hides them.
func stack(name string, group []*Variable) *Variable {
	s := *group[0]
	s.Name = name
	s.Stacked = true
	if s.ColumnMajor {
		s.Shape = slices.Concat(s.Shape, []int{len(group)})
	} else {
		s.Shape = slices.Concat([]int{len(group)}, s.Shape)
	}
	for _, v := range group {
		v.hidden = true
		if v.Complex { // Others may be real, since MATLAB drops an imaginary part of zeros.
			s.Complex = true
			s.Type = v.Type
		}
	}
	s.Load = func(to Sink) error {
		for i, v := range group {
			offset := i * int(v.Len())
			shifted := func(p Part, first int, values []float64) { to(p, offset+first, values) }
			if err := v.Load(shifted); err != nil {
				return err
			}
		}
		return nil
	}
	return &s
}

// partNames are how people mark the real and the imaginary part, at the end of a name or at its start.
var partNames = [][2]string{
	{"real", "imag"}, {"Real", "Imag"}, {"REAL", "IMAG"}, {"real", "imaginary"},
	{"re", "im"}, {"Re", "Im"}, {"RE", "IM"},
	{"r", "i"}, {"R", "I"},
	{"I", "Q"}, {"i", "q"},
}

// pairs returns a complex variable for each two real ones that are named like its parts, and hides those two.
func (c *Catalog) pairs() (pairs []*Variable) {
	for _, re := range c.variables {
		if re.Content != Numbers || re.Complex || re.hidden || re.Len() < 2 {
			continue
		}
		im := c.imaginaryPartOf(re)
		if im == nil {
			continue
		}
		both := pair(re, im)
		both.Note = check.Text("%s and %s are taken for the real and imaginary parts of one array; if they are not, see %s",
			Printable(re.Name), Printable(im.Name), WithVariable)
		pairs = append(pairs, both)
		re.hidden = true
		im.hidden = true
	}
	return pairs
}

// imaginaryPartOf returns the variable beside re that is named and shaped like its imaginary part, or nil.
func (c *Catalog) imaginaryPartOf(re *Variable) *Variable {
	base := re.BaseName()
	parent := strings.TrimSuffix(re.Name, base)
	for _, marks := range partNames {
		var im *Variable
		if stem, found := strings.CutSuffix(base, marks[Real]); found {
			im = c.byName[parent+stem+marks[Imaginary]]
		}
		if stem, found := strings.CutPrefix(base, marks[Real]); found && im == nil {
			im = c.byName[parent+marks[Imaginary]+stem]
		}
		if im != nil && !im.hidden && !im.Complex && alike(re, im) {
			return im
		}
	}
	return nil
}

// pair joins two real variables that are alike.
func pair(re, im *Variable) *Variable {
	both := *re
	both.Name = re.Name + "," + im.Name
	both.Type = "complex " + re.Type
	both.Complex = true
	both.hidden = false
	both.Load = func(to Sink) error {
		if err := re.Load(to); err != nil {
			return err
		}
		return im.Load(func(_ Part, first int, values []float64) { to(Imaginary, first, values) })
	}
	return &both
}
