package arrayfile

import (
	"io"
	"regexp"

	"github.com/onebit-mimo/onebit/internal/check"
)

// Role is what an array is wanted for. It picks one out of a file that has several.
type Role struct {
	What  string         // for messages, such as "the pilots"
	Names *regexp.Regexp // that such a variable usually has
	// Fits reports whether a variable has a shape and a type that suit.
	Fits func(*Variable) bool
}

// Find returns the variable with the given name, or with no name the only one that suits the role.
func (r Role) Find(content *io.SectionReader, name string) (*Variable, error) {
	catalog, err := Open(content)
	switch {
	case err != nil:
		return nil, err
	case name != "":
		return catalog.Named(name, r.choose)
	}
	return r.choose(catalog.Outline())
}

// choose narrows the variables down, first by their shapes and then by their names. A file's only
// array is chosen whether or not it suits, so that the caller can say what is wrong with it.
func (r Role) choose(variables []*Variable) (*Variable, error) {
	if len(variables) == 1 && variables[0].Problem != nil {
		return nil, variables[0].Problem
	}
	loadable := Filter(variables, (*Variable).Loadable)
	notScalars := Filter(loadable, func(v *Variable) bool { return v.Len() > 1 })
	fitting := Filter(loadable, r.Fits)
	named := Filter(fitting, func(v *Variable) bool { return r.Names.MatchString(v.BaseName()) })
	for _, candidates := range [][]*Variable{loadable, notScalars, fitting, named} {
		if len(candidates) == 1 {
			return candidates[0], candidates[0].Problem
		}
	}
	if len(fitting) == 0 {
		return nil, check.Shape("no variable has the shape of %s; the file has %s", r.What, Describe(variables))
	}
	return nil, check.Value("several variables could be %s, so name one with %s: %s", r.What, WithVariable, Describe(fitting))
}
