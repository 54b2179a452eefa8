package arrayfile

import (
	"fmt"
	"regexp"
	"slices"
	"strings"
)

// lastIndex matches a name around its last subscript, as in runs{2}.H or s(2).H.
var lastIndex = regexp.MustCompile(`^(.*)([{(])\d+([})][^{(]*)$`)

// stacks returns a variable for each cell or struct array of like numeric arrays.
// It has one more axis, which counts them, and a colon for a subscript: runs{:}.H.
func (c *Catalog) stacks() (stacks []*Variable) {
	var names []string
	groups, counts := map[string][]*Variable{}, map[string]float64{}
	for _, v := range c.variables {
		if match := lastIndex.FindStringSubmatch(v.Name); match != nil && v.Content == Numbers && c.byName[match[1]] != nil {
			name := match[1] + match[2] + ":" + match[3]
			if groups[name] == nil {
				names, counts[name] = append(names, name), c.byName[match[1]].Len()
			}
			groups[name] = append(groups[name], v)
		}
	}
	for _, name := range names {
		if group := groups[name]; len(group) > 1 && float64(len(group)) == counts[name] && alike(group...) {
			stacks = append(stacks, stack(name, group))
		}
	}
	return stacks
}

func alike(group ...*Variable) bool {
	return !slices.ContainsFunc(group, func(v *Variable) bool {
		return v.Content != Numbers || v.Problem != nil || v.ColumnMajor != group[0].ColumnMajor || !slices.Equal(v.Shape, group[0].Shape)
	})
}

func stack(name string, group []*Variable) *Variable {
	s := *group[0]
	s.Name, s.Stacked = name, true
	if s.ColumnMajor {
		s.Shape = slices.Concat(s.Shape, []int{len(group)})
	} else {
		s.Shape = slices.Concat([]int{len(group)}, s.Shape)
	}
	for _, v := range group {
		v.hidden = true
		if v.Complex { // MATLAB drops an imaginary part of zeros
			s.Complex, s.Type = true, v.Type
		}
	}
	s.Load = func(to Sink) error {
		for i, v := range group {
			offset := i * int(v.Len())
			if err := v.Load(func(p Part, first int, values []float64) { to(p, offset+first, values) }); err != nil {
				return err
			}
		}
		return nil
	}
	return &s
}

// partNames are how people mark the two parts, at the end of a name or at its start.
var partNames = [][2]string{
	{"real", "imag"}, {"Real", "Imag"}, {"REAL", "IMAG"}, {"real", "imaginary"}, {"re", "im"}, {"Re", "Im"}, {"RE", "IM"}, {"r", "i"}, {"R", "I"}, {"I", "Q"}, {"i", "q"},
}

// pairs returns a variable for each two whose names say that they are the parts of one.
func (c *Catalog) pairs() (pairs []*Variable) {
	for _, re := range c.variables {
		if re.Content != Numbers || re.Complex || re.hidden || re.Len() < 2 {
			continue
		}
		start := strings.LastIndexAny(re.Name, "./") + 1
		path, base := re.Name[:start], re.Name[start:]
		for _, marks := range partNames {
			var im *Variable
			if stem, found := strings.CutSuffix(base, marks[0]); found {
				im = c.byName[path+stem+marks[1]]
			}
			if stem, found := strings.CutPrefix(base, marks[0]); found && im == nil {
				im = c.byName[path+marks[1]+stem]
			}
			if im != nil && !im.hidden && !im.Complex && alike(re, im) {
				both := pair(re, im)
				both.Note = fmt.Sprintf("%s and %s are taken for the real and imaginary parts of one array; if they are not, see -variable", Printable(re.Name), Printable(im.Name))
				pairs, re.hidden, im.hidden = append(pairs, both), true, true
				break
			}
		}
	}
	return pairs
}

// pair joins two real variables that are alike.
func pair(re, im *Variable) *Variable {
	both := *re
	both.Name, both.Type, both.Complex, both.hidden = re.Name+","+im.Name, "complex "+re.Type, true, false
	both.Load = func(to Sink) error {
		if err := re.Load(to); err != nil {
			return err
		}
		return im.Load(func(_ Part, first int, values []float64) { to(Imaginary, first, values) })
	}
	return &both
}
