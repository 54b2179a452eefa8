package chanfile

import (
	"github.com/onebit-mimo/onebit/internal/arrayfile"
)

// Variable is one of the things in a file.
type Variable struct {
	Name  string // as [WithVariable] takes it; empty for a .npy file
	Shape []int
	Type  string // for people to read, such as "complex float64" or "text"
}

// String describes the variable, as in "H: 16x4x100 complex float64".
func (v Variable) String() string {
	stored := arrayfile.Variable{Name: v.Name, Shape: v.Shape, Type: v.Type}
	return stored.String()
}

// List returns the variables in the file at path, with the fields of its structs and
// the elements of its cells. Like elements of one cell or struct array are one variable.
func List(path string) ([]Variable, error) {
	catalog, err := arrayfile.FromPath(path, arrayfile.Open)
	if err != nil {
		return nil, err
	}
	var list []Variable
	for _, v := range catalog.Outline() {
		list = append(list, Variable{Name: v.Name, Shape: v.Shape, Type: v.Type})
	}
	return list, nil
}
