package arrayfile

import (
	"fmt"
	"slices"
)

// This file has what the MAT files of every version, and Octave's, have in common.

// What MATLAB holds in forms that are not read, and the remedies.
const (
	sparseMatrix = "a sparse matrix"
	useFull      = "save full(H) instead"
	saveArray    = "save the numbers in it as an array of their own"
)

// textClasses are the classes of MATLAB that cannot hold a numeric array. They are all listed as text.
var textClasses = []string{"char", "string", "datetime", "duration", "categorical", "function_handle", "function_handle_workspace"}

// setObject marks an instance of a MATLAB class.
func (v *Variable) setObject(class string) {
	if slices.Contains(textClasses, class) {
		v.Type = "text"
		return
	}
	v.seal("a MATLAB object of class "+Printable(class), saveArray)
}

// cellName returns the name of a cell's i-th element, counted from 1.
func cellName(parent *Variable, i int) string { return fmt.Sprintf("%s{%d}", parent.Name, i) }

// fieldName returns the name of a field in a struct array's i-th element, counted from 1.
func fieldName(parent *Variable, i int, field string) string {
	if parent.Len() == 1 {
		return parent.Name + "." + field
	}
	return fmt.Sprintf("%s(%d).%s", parent.Name, i, field)
}

// storedParts returns the parts that a MAT file has of a variable. All values of one come before the next.
func (v *Variable) storedParts() []Part {
	if v.Complex {
		return []Part{Real, Imaginary}
	}
	return []Part{Real}
}
