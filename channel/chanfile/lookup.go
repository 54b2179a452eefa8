package chanfile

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

// named returns the numeric variable with a name as a MATLAB or h5py user writes
// it, or two of them as real and imaginary parts.
func (c *catalog) named(name string) (*variable, error) {
	if parts := twoNames.FindStringSubmatch(name); parts != nil && c.byName[name] == nil {
		re, errRe := c.named(parts[1])
		im, errIm := c.named(parts[2])
		if err := check.First(errRe, errIm); err != nil {
			return nil, err
		}
		if re.complex || im.complex || !alike(re, im) {
			return nil, check.Shape("the parts are %v and %v, want two real arrays of one shape", re, im)
		}
		return pair(re, im), nil
	}
	name = c.canonical(name)
	if v := c.byName[name]; v == nil || v.content == alias {
		var err error
		if name, err = c.followLinks(name); err != nil {
			return nil, err
		}
	}
	v := c.byName[name]
	if v == nil || v.content == container {
		return c.within(name)
	}
	if v.problem == nil && (v.content != numbers || v.values() == 0) {
		return nil, malformed("%v holds no numbers; the file has %s", v, describe(c.outline()))
	}
	return v, v.problem
}

// within returns the channel inside a struct, cell or group, or a stack named without its colon.
func (c *catalog) within(name string) (*variable, error) {
	bare := strings.NewReplacer("{:}", "", "(:)", "").Replace
	inside := slices.DeleteFunc(c.outline(), func(v *variable) bool {
		rest, found := strings.CutPrefix(bare(v.Name), bare(name))
		return !found || rest != "" && !strings.ContainsAny(rest[:1], "./{(")
	})
	if len(inside) == 0 {
		return nil, malformed("no array is named %q; the file has %s", name, describe(c.outline()))
	}
	return likeliest(inside)
}

// canonical returns a name as the catalog has it: with no leading slash, and with
// each subscript as one number, counted by columns from 1.
func (c *catalog) canonical(name string) string {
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
func linear(text string, parent *variable) string {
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
	if text[0] == '(' && index == 1 && parent.values() == 1 {
		return "" // a single struct's fields have none
	}
	return fmt.Sprint(text[:1], index, text[len(text)-1:])
}
