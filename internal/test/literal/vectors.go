package literal

import (
	_ "embed"
	"encoding/json"
	"errors"
	"slices"

	"gonum.org/v1/gonum/mat"
)

// vectors.json holds values from an independent NumPy model of the paper.
//
//go:embed vectors.json
var vectors []byte

// vectors-beyond.json holds values from models that go past the paper: impaired outputs, and OFDM.
//
//go:embed vectors-beyond.json
var vectorsBeyond []byte

// Exact is the relative tolerance for the values of Vectors.
const Exact = 1e-8

// Rows is a real matrix.
type Rows [][]float64

// Symmetric returns the rows as a matrix.
func (r Rows) Symmetric() *mat.SymDense { return mat.NewSymDense(len(r), slices.Concat(r...)) }

// ComplexVector is a complex vector.
type ComplexVector struct{ Re, Im []float64 }

// Values returns the vector's elements.
func (v ComplexVector) Values() []complex128 {
	values := make([]complex128, len(v.Re))
	for i := range values {
		values[i] = complex(v.Re[i], v.Im[i])
	}
	return values
}

// ComplexRows is a complex matrix.
type ComplexRows struct{ Re, Im Rows }

// Matrix returns the rows as a matrix.
func (m ComplexRows) Matrix() *mat.CDense {
	entries := ComplexVector{Re: slices.Concat(m.Re...), Im: slices.Concat(m.Im...)}
	return mat.NewCDense(len(m.Re), len(m.Re[0]), entries.Values())
}

// Pairs converts a list of [plus, minus].
func Pairs[P Pair](list [][2]int) (pairs []P) {
	for _, p := range list {
		pairs = append(pairs, P{p[0], p[1]})
	}
	return pairs
}

// Cases holds the inputs of each case in the two files, and the values expected of them.
type Cases struct {
	Links []struct {
		H               ComplexRows
		SignalVar       float64 `json:"signal_var"`
		NoiseVar        float64 `json:"noise_var"`
		Pairs, Greedy   [][2]int
		SequentialSINR  [][2]int  `json:"sequential_sinr"`
		StreamMSE       []float64 `json:"stream_mse"`
		RobustStreamMSE []float64 `json:"robust_stream_mse"`
		SumRate         float64   `json:"sum_rate"`
		Y, Equalized    ComplexVector
		Z               []float64
		Uncertainty     Rows
	}
	Impaired []struct {
		H         ComplexRows
		SignalVar float64 `json:"signal_var"`
		NoiseVar  float64 `json:"noise_var"`
		Pairs     [][2]int
		InputVar  float64   `json:"input_var"`
		FlipRate  float64   `json:"flip_rate"`
		StreamMSE []float64 `json:"stream_mse"`
	}
	OFDM []struct {
		Taps          []ComplexRows
		Tones         int
		Used          []int
		NoiseVar      float64 `json:"noise_var"`
		Pairs, Greedy [][2]int
		MSE           float64
	}
	Estimators []struct {
		Antennas int
		Pilots   ComplexRows
		NoiseVar float64 `json:"noise_var"`
		Pairs    [][2]int
		Prior    Rows
		MSE      float64
	}
}

// Vectors returns the cases of both files.
func Vectors() (c Cases) {
	err := errors.Join(json.Unmarshal(vectors, &c), json.Unmarshal(vectorsBeyond, &c))
	if err != nil || len(c.Links) == 0 || len(c.Estimators) == 0 || len(c.Impaired) == 0 || len(c.OFDM) == 0 {
		panic("literal: the vectors are damaged")
	}
	return c
}
