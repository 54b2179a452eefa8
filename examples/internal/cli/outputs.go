package cli

import (
	"fmt"
	"slices"

	"github.com/onebit-mimo/onebit/internal/arrayfile"
	"github.com/onebit-mimo/onebit/internal/store"
)

// Output is a file that a command is to write. One with no path is not written.
type Output struct {
	Path string
	Kind Kind
	// Wideband says that an Estimate or Pilots are of OFDM, and so have one more axis.
	Wideband bool
}

// CheckOutputs finds out, before the work is done, whether each output can be written
// without harm to another, to one of the files in use, or to a file of another kind.
func CheckOutputs(inUse []string, outputs ...Output) error {
	for _, o := range outputs {
		if o.Path == "" {
			continue
		}
		if err := o.check(inUse); err != nil {
			return err
		}
		inUse = append(inUse, o.Path)
	}
	return nil
}

func (o Output) check(inUse []string) error {
	isThisFile := func(path string) bool { return path != "" && store.Same(o.Path, path) }
	if slices.ContainsFunc(inUse, isThisFile) {
		return fmt.Errorf("%s is named twice, and would be overwritten", o.Path)
	}
	isArray := o.Kind == Bits || o.Kind == LLRs || o.Kind == Estimate || o.Kind == Pilots
	if arrayfile.HasExtension(o.Path) && !isArray {
		return fmt.Errorf("%s is named like a file of channels; want the name of %s", o.Path, kinds[o.Kind].name)
	}
	if err := store.Writable(o.Path); err != nil {
		return err
	}
	return o.checkReplaces()
}

// checkReplaces refuses to replace a file of another kind. That includes a file of an unknown kind, which might be a
// capture from a board.
func (o Output) checkReplaces() error {
	if !store.Replaces(o.Path) {
		return nil
	}
	found, err := kindOf(o.Path, o.Kind)
	hasThreeAxes := o.Kind == Estimate && !o.Wideband || o.Kind == Pilots && o.Wideband
	switch {
	case err != nil:
		return fmt.Errorf("cannot tell what would be overwritten: %w", err)
	case found == o.Kind, found == estimateOrPilots && hasThreeAxes:
		return nil
	case found != unknown:
		return fmt.Errorf("%s is %s, and would be overwritten by %s; remove it, or give another name", o.Path, kinds[found].name, kinds[o.Kind].name)
	}
	return fmt.Errorf("%s is not %s, and would be overwritten by one; remove it, or give another name", o.Path, kinds[o.Kind].name)
}
