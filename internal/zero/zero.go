// Package zero lets the methods of a nil pointer behave as on a zero value.
package zero

// IfNil returns p, or a pointer to a zero value if p is nil.
func IfNil[T any](p *T) *T {
	if p == nil {
		return new(T)
	}
	return p
}
