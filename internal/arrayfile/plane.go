package arrayfile

// Plane holds one part of an array's values. Its pages are made as data arrives for them,
// so a header's claim costs next to nothing.
type Plane []*[pageSize]float64

const pageSize = 1 << 12

// NewPlane returns a plane of so many zeros.
func NewPlane(size int) Plane { return make(Plane, (size+pageSize-1)/pageSize) }

// At returns the i-th value.
func (p Plane) At(i int) float64 {
	if page := p[i/pageSize]; page != nil {
		return page[i%pageSize]
	}
	return 0
}

// Set sets the i-th value.
func (p Plane) Set(i int, v float64) {
	if p[i/pageSize] == nil {
		p[i/pageSize] = new([pageSize]float64)
	}
	p[i/pageSize][i%pageSize] = v
}

// ComplexValues holds both parts of an array's values, in the order in which they were stored.
type ComplexValues [2]Plane

// NewComplexValues returns so many zeros.
func NewComplexValues(size int) ComplexValues {
	return ComplexValues{Real: NewPlane(size), Imaginary: NewPlane(size)}
}

// At returns the i-th value.
func (c *ComplexValues) At(i int) complex128 { return complex(c[Real].At(i), c[Imaginary].At(i)) }

// Store is the Sink that keeps every value in its place.
func (c *ComplexValues) Store(p Part, first int, values []float64) {
	for i, value := range values {
		c[p].Set(first+i, value)
	}
}
