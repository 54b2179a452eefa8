package chanfile

import (
	"fmt"
	"slices"
	"strconv"
	"strings"
)

// variable is an array whose header has been read.
type variable struct {
	name                 string
	shape                []int
	complex, columnMajor bool
	// load reads the n values, and returns them by their stored position. It is
	// nil unless the array is numeric.
	load func(n int) (func(i int) complex128, error)
}

// likeness ranks how much the variable looks like a channel; 0 is not at all.
func (v variable) likeness() int {
	if v.load == nil || len(v.shape) < 2 || len(v.shape) > 3 || slices.Min(v.shape) < 1 {
		return 0
	}
	long := 0
	for _, n := range v.shape {
		if n > 1 {
			long++
		}
	}
	if long == 1 && v.complex {
		long++
	}
	return 1 + min(long, 2)
}

func describe(variables []variable) string {
	const most = 20
	if len(variables) == 0 {
		return "no variables"
	}
	var parts []string
	for _, v := range variables[:min(len(variables), most)] {
		kind := times(v.shape)
		if v.load == nil {
			kind = "not an array of integers, singles or doubles"
		}
		parts = append(parts, fmt.Sprintf("%s (%s)", printable(v.name), kind))
	}
	if len(variables) > most {
		parts = append(parts, "and more")
	}
	return strings.Join(parts, ", ")
}

func times(shape []int) string {
	if len(shape) == 0 {
		return "a scalar"
	}
	return strings.ReplaceAll(strings.Trim(fmt.Sprint(shape), "[]"), " ", "x")
}

// printable keeps a name from a file from carrying control codes to a terminal.
func printable(name string) string {
	if name == "" {
		return "an array"
	}
	return strings.Trim(strconv.Quote(name), `"`)
}

// collect adds the result of reading one header to a list.
func collect(variables []variable, v variable, err error) ([]variable, error) {
	if err == nil && len(variables) == maxVariables {
		err = malformed("the file has more than the limit of %d variables", maxVariables)
	}
	return append(variables, v), err
}
