package arrayfile

import (
	"slices"

	"github.com/onebit-mimo/onebit/internal/check"
)

// Catalog is the variables of a file.
type Catalog struct {
	// First is the first array of a .npy file that has several, and otherwise nil.
	First *Variable

	variables []*Variable
	byName    map[string]*Variable
	entered   int // the variables so far, with any that a later one replaced

	// The variables of each outermost name, which a later one of that name replaces.
	trees map[string][]*Variable
	order []string // of the outermost names, as they first appear
}

// addTree enters an outermost variable and all that is inside it.
func (c *Catalog) addTree(name string, tree ...*Variable) error {
	c.entered += len(tree)
	if c.entered > maxVariables {
		return errTooMany()
	}
	if c.trees == nil {
		c.trees = map[string][]*Variable{}
	}
	if _, savedBefore := c.trees[name]; savedBefore {
		for _, v := range tree {
			v.Note = check.Text("%s was saved more than once, and the last is taken", Printable(name))
		}
	} else {
		c.order = append(c.order, name)
	}
	c.trees[name] = tree
	return nil
}

func errTooMany() error {
	return check.Errorf(check.ErrTooLarge, "the file has more than the limit of %d variables, fields and cells", maxVariables)
}

// tree collects an outermost variable and all that is inside it.
type tree struct {
	variables []*Variable
	room      int // the most variables that the catalog can still take
}

func (c *Catalog) newTree() *tree { return &tree{room: maxVariables - c.entered} }

// add appends a variable that lies inside so many structs, cells and groups.
func (t *tree) add(v *Variable, depth int) error {
	if len(t.variables) == t.room {
		return errTooMany()
	}
	v.Nested = depth > 0
	t.variables = append(t.variables, v)
	return check.First(
		check.Limit("the depth of structs, cells and groups", depth, maxDepth),
		check.Limit("the length of a name", len(v.Name), maxName),
	)
}

// close ends the listing, and adds the variables that are made of several.
func (c *Catalog) close() {
	c.byName = map[string]*Variable{}
	for _, name := range c.order {
		c.add(c.trees[name]...)
	}
	c.add(c.stacks()...)
	c.add(c.pairs()...)
}

func (c *Catalog) add(variables ...*Variable) {
	for _, v := range variables {
		c.variables = append(c.variables, v)
		c.byName[v.Name] = v
	}
}

// Outline returns the variables that a user would list. It leaves out structs, cells and groups, whose
// content is listed, and any variable that is listed as part of another.
func (c *Catalog) Outline() []*Variable {
	return Filter(c.variables, func(v *Variable) bool { return v.Content != container && !v.hidden })
}

// Filter returns the wanted variables, in a new list.
func Filter(variables []*Variable, wanted func(*Variable) bool) []*Variable {
	return slices.DeleteFunc(slices.Clone(variables), func(v *Variable) bool { return !wanted(v) })
}
