package setting

import (
	"fmt"
	"math"
	"reflect"
	"strconv"
	"strings"
)

// This file moves a setting between the fields that its row names, and the texts of a result file.
// Each struct is given by a pointer.

// field returns the field at a path such as Board.Offset.
func field(structure any, path string) reflect.Value {
	v := reflect.ValueOf(structure).Elem()
	for name := range strings.SplitSeq(path, ".") {
		v = v.FieldByName(name)
	}
	return v
}

// Listed returns the values that a grid lists for the setting, as errors print them.
func (s *Setting) Listed(grid any) (values []string) {
	if s.Grid == "" {
		return nil
	}
	for _, value := range field(grid, s.Grid).Seq2() {
		values = append(values, fmt.Sprint(value))
	}
	return values
}

// Choose gives a study one of the values that a grid lists, if the study has a field for the setting.
func (s *Setting) Choose(study, grid any, i int) {
	if s.Study != "" {
		field(study, s.Study).Set(field(grid, s.Grid).Index(i))
	}
}

// Unlist empties a grid's list of the setting.
func (s *Setting) Unlist(grid any) { field(grid, s.Grid).SetZero() }

// Of returns the setting's field in a point.
func (s *Setting) Of(point any) reflect.Value { return field(point, s.Point) }

// OnAxis returns a point's value of the setting, in the unit of its Label.
func (s *Setting) OnAxis(point any) float64 {
	value := s.Of(point).Convert(reflect.TypeFor[float64]()).Float()
	if s.Unit != nil {
		return s.Unit(value)
	}
	return value
}

// Texts is the settings of a case or of a receiver by their keys, as a result file holds them.
type Texts map[string]string

// Store returns the text of each Study field that is set in a study, or in a struct with the same fields.
func Store(study any) Texts {
	t := Texts{}
	for _, s := range All {
		if s.Study != "" {
			value := field(study, s.Study)
			t.SetIf(!value.IsZero(), s, value)
		}
	}
	return t
}

// Set stores the printed value of a setting.
func (t Texts) Set(s *Setting, value any) { t[s.Key] = fmt.Sprint(value) }

// SetIf is Set, if the setting applies.
func (t Texts) SetIf(applies bool, s *Setting, value any) {
	if applies {
		t.Set(s, value)
	}
}

// Has reports whether the setting is stored.
func (t Texts) Has(s *Setting) bool { return s.Key != "" && t[s.Key] != "" }

// Number returns the number with which a setting's text starts. It is 0 if the text is absent or damaged.
func (t Texts) Number(s *Setting) float64 {
	first, _, _ := strings.Cut(t[s.Key], " ")
	v, err := strconv.ParseFloat(first, 64)
	if err != nil || math.IsNaN(v) || math.IsInf(v, 0) {
		return 0
	}
	return v
}

// Count is Number for a whole number that is not negative. The text of a list starts with its length.
func (t Texts) Count(s *Setting) int { return int(max(0, min(t.Number(s), math.MaxInt32))) }

// Fill sets each Point field of a stored setting. Such a field is a number, a bool or a string.
func (t Texts) Fill(point any) {
	for _, s := range All {
		if s.Point == "" || !t.Has(s) {
			continue
		}
		switch v := s.Of(point); v.Kind() {
		case reflect.Int:
			v.SetInt(int64(t.Count(s)))
		case reflect.Float64:
			v.SetFloat(t.Number(s))
		case reflect.Bool:
			v.SetBool(true)
		default:
			v.SetString(t[s.Key])
		}
	}
}
