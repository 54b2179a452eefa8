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
	entered   int // counts those that a later one replaced, too

	// The variables of each outermost name, which a later one of that name replaces.
	trees map[string][]*Variable
	order []string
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
	if _, appended := c.trees[name]; !appended {
		c.order = append(c.order, name)
	} else {
		for _, v := range tree {
			v.Note = Printable(name) + " was saved more than once, and the last is taken"
		}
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
	room      int
}

func (c *Catalog) newTree() *tree { return &tree{room: maxVariables - c.entered} }

func (t *tree) add(v *Variable, depth int) error {
	if len(t.variables) == t.room {
		return errTooMany()
	}
	v.Nested, t.variables = depth > 0, append(t.variables, v)
	return check.First(check.Limit("the depth of structs, cells and groups", depth, maxDepth), check.Limit("the length of a name", len(v.Name), maxName))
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
		c.variables, c.byName[v.Name] = append(c.variables, v), v
	}
}

// Outline returns the variables but for containers, and for those that are hidden in others.
func (c *Catalog) Outline() []*Variable {
	return slices.DeleteFunc(slices.Clone(c.variables), func(v *Variable) bool { return v.Content == container || v.hidden })
}
