package arrayfile

import (
	"fmt"
	"regexp"
	"slices"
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

// Named returns the array with a name as a MATLAB or h5py user writes
// it, or two of them as real and imaginary parts. If the name is that of a struct, cell or group, choose
// picks among what is inside.
func (c *Catalog) Named(name string, choose Chooser) (*Variable, error) {
	if parts := twoNames.FindStringSubmatch(name); parts != nil && c.byName[name] == nil {
		re, errRe := c.Named(parts[1], choose)
		im, errIm := c.Named(parts[2], choose)
		if err := check.First(errRe, errIm); err != nil {
			return nil, err
		}
		if re.Complex || im.Complex || !alike(re, im) {
			return nil, check.Shape("the parts are %v and %v, want two real arrays of one shape", re, im)
		}
		return pair(re, im), nil
	}
	name = c.canonical(name)
	if v := c.byName[name]; v == nil || v.Content == alias {
		var err error
		if name, err = c.followLinks(name); err != nil {
			return nil, err
		}
	}
	v := c.byName[name]
	if v == nil || v.Content == container {
		return c.within(name, choose)
	}
	if v.Problem == nil && !v.Loadable() {
		return nil, Malformed("%v holds no numbers; the file has %s", v, Describe(c.Outline()))
	}
	return v, v.Problem
}

// within returns the chosen variable inside a struct, cell or group, or a stack named without its colon.
func (c *Catalog) within(name string, choose Chooser) (*Variable, error) {
	bare := strings.NewReplacer("{:}", "", "(:)", "").Replace
	inside := slices.DeleteFunc(c.Outline(), func(v *Variable) bool {
		rest, found := strings.CutPrefix(bare(v.Name), bare(name))
		return !found || rest != "" && !strings.ContainsAny(rest[:1], "./{(")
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
	done, rest := "", strings.TrimPrefix(strings.TrimSpace(name), "/")
	for at := subscript.FindStringIndex(rest); at != nil; at = subscript.FindStringIndex(rest) {
		text := rest[at[0]:at[1]]
		done, rest = done+rest[:at[0]], rest[at[1]:]
		if parent := c.byName[done]; parent != nil {
			text = linear(text, parent)
		}
		done += text
	}
	return done + rest
}

// linear rewrites a subscript of a container, unless it is out of range.
func linear(text string, parent *Variable) string {
	fields := strings.Split(text[1:len(text)-1], ",")
	index, stride := 1, 1
	for axis, field := range fields {
		n, err := strconv.Atoi(strings.TrimSpace(field))
		if err != nil || n < 1 || len(fields) > 1 && (len(fields) != len(parent.Shape) || n > parent.Shape[axis]) {
			return text
		}
		index += (n - 1) * stride
		if len(fields) > 1 {
			stride *= parent.Shape[axis]
		}
	}
	if text[0] == '(' && index == 1 && parent.Len() == 1 {
		return "" // a single struct's fields have none
	}
	return fmt.Sprint(text[:1], index, text[len(text)-1:])
}
