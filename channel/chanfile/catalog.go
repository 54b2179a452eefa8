package chanfile

import (
	"slices"

	"github.com/onebit-mimo/onebit/internal/check"
)

// catalog is the variables of a file.
type catalog struct {
	variables []*variable
	byName    map[string]*variable
	entered   int       // counts those that a later one replaced, too
	first     *variable // of a .npy file with several arrays

	// The variables of each outermost name, which a later one of that name replaces.
	trees map[string][]*variable
	order []string
}

// addTree enters an outermost variable and all that is inside it.
func (c *catalog) addTree(name string, tree ...*variable) error {
	c.entered += len(tree)
	if c.entered > maxVariables {
		return errTooMany()
	}
	if c.trees == nil {
		c.trees = map[string][]*variable{}
	}
	if _, appended := c.trees[name]; !appended {
		c.order = append(c.order, name)
	} else {
		for _, v := range tree {
			v.note = printable(name) + " was saved more than once, and the last is taken"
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
	variables []*variable
	room      int
}

func (c *catalog) newTree() *tree { return &tree{room: maxVariables - c.entered} }

func (t *tree) add(v *variable, depth int) error {
	if len(t.variables) == t.room {
		return errTooMany()
	}
	v.nested, t.variables = depth > 0, append(t.variables, v)
	return check.First(check.Limit("the depth of structs, cells and groups", depth, maxDepth), check.Limit("the length of a name", len(v.Name), maxName))
}

// close ends the listing, and adds the variables that are made of several.
func (c *catalog) close() {
	c.byName = map[string]*variable{}
	for _, name := range c.order {
		c.add(c.trees[name]...)
	}
	c.add(c.stacks()...)
	c.add(c.pairs()...)
}

func (c *catalog) add(variables ...*variable) {
	for _, v := range variables {
		c.variables, c.byName[v.Name] = append(c.variables, v), v
	}
}

// outline returns the variables but for containers, and for those that are hidden in others.
func (c *catalog) outline() []*variable {
	return slices.DeleteFunc(slices.Clone(c.variables), func(v *variable) bool { return v.content == container || v.hidden })
}
