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
