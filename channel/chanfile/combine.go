package chanfile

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
func (c *catalog) stacks() (stacks []*variable) {
	var names []string
	groups, counts := map[string][]*variable{}, map[string]float64{}
	for _, v := range c.variables {
		if match := lastIndex.FindStringSubmatch(v.Name); match != nil && v.content == numbers && c.byName[match[1]] != nil {
			name := match[1] + match[2] + ":" + match[3]
			if groups[name] == nil {
				names, counts[name] = append(names, name), c.byName[match[1]].values()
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

func alike(group ...*variable) bool {
	return !slices.ContainsFunc(group, func(v *variable) bool {
		return v.content != numbers || v.problem != nil || v.columnMajor != group[0].columnMajor || !slices.Equal(v.Shape, group[0].Shape)
	})
}

func stack(name string, group []*variable) *variable {
	s := *group[0]
	s.Name, s.stacked = name, true
	if s.columnMajor {
		s.Shape = slices.Concat(s.Shape, []int{len(group)})
	} else {
		s.Shape = slices.Concat([]int{len(group)}, s.Shape)
	}
	for _, v := range group {
		v.hidden = true
		if v.complex { // MATLAB drops an imaginary part of zeros
			s.complex, s.Type = true, v.Type
		}
	}
	s.load = func(to sink) error {
		for i, v := range group {
			offset := i * int(v.values())
			if err := v.load(func(p part, first int, values []float64) { to(p, offset+first, values) }); err != nil {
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
func (c *catalog) pairs() (pairs []*variable) {
	for _, re := range c.variables {
		if re.content != numbers || re.complex || re.hidden || re.values() < 2 {
			continue
		}
		start := strings.LastIndexAny(re.Name, "./") + 1
		path, base := re.Name[:start], re.Name[start:]
		for _, marks := range partNames {
			var im *variable
			if stem, found := strings.CutSuffix(base, marks[0]); found {
				im = c.byName[path+stem+marks[1]]
			}
			if stem, found := strings.CutPrefix(base, marks[0]); found && im == nil {
				im = c.byName[path+marks[1]+stem]
			}
			if im != nil && !im.hidden && !im.complex && alike(re, im) {
				both := pair(re, im)
				both.note = fmt.Sprintf("%s and %s are taken for the real and imaginary parts of one array; if they are not, see -variable", printable(re.Name), printable(im.Name))
				pairs, re.hidden, im.hidden = append(pairs, both), true, true
				break
			}
		}
	}
	return pairs
}

// pair joins two real variables that are alike.
func pair(re, im *variable) *variable {
	both := *re
	both.Name, both.Type, both.complex, both.hidden = re.Name+","+im.Name, "complex "+re.Type, true, false
	both.load = func(to sink) error {
		if err := re.load(to); err != nil {
			return err
		}
		return im.load(func(_ part, first int, values []float64) { to(imaginaryPart, first, values) })
	}
	return &both
}
