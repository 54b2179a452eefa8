package arrayfile

import (
	"slices"
	"strings"
)

// maxHops is the most soft links that one name may lead through, as in the HDF5 library.
const maxHops = 16

// followLinks returns the name of what a path leads to, through any soft links on its way.
func (c *Catalog) followLinks(name string) (string, error) {
	var done []string // the parts of the name so far, none of which is a link
	left := strings.Split(name, "/")
	for hops := 0; len(left) > 0; {
		part := left[0]
		left = left[1:]
		if part == "" || part == "." {
			continue
		}
		link := c.byName[strings.Join(append(done, part), "/")]
		if link == nil || link.Content != alias {
			done = append(done, part)
			continue
		}
		hops++
		if hops > maxHops {
			return "", Malformed("%s leads through a loop of soft links, or through more than %d", Printable(name), maxHops)
		}
		if strings.HasPrefix(link.target, "/") {
			done = nil
		}
		left = slices.Concat(strings.Split(link.target, "/"), left)
	}
	return strings.Join(done, "/"), nil
}
