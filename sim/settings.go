package sim

import (
	"crypto/sha256"
	"encoding/binary"
	"encoding/json"
	"errors"
	"fmt"
	"maps"
	"math"
	"reflect"
	"slices"
	"strings"

	"gonum.org/v1/gonum/cmplxs"
	"gonum.org/v1/gonum/mat"

	"github.com/onebit-mimo/onebit/channel"
	"github.com/onebit-mimo/onebit/internal/check"
	"github.com/onebit-mimo/onebit/internal/cov"
)

// ErrMismatch reports a result that belongs to another study or shard.
var ErrMismatch = errors.New("results do not match")

// settings describes everything that a result depends on. Stored files are
// compared by these keys and texts, so they must never change, and a new setting
// must be absent at its default.
func (s *Study) settings() map[string]string {
	m := map[string]string{}
	set := func(key string, applies bool, value func() string) {
		if applies {
			m[key] = value()
		}
	}
	text := func(v any) func() string { return func() string { return fmt.Sprint(v) } }
	set("metric", true, s.Metric.String)
	set("antennas", true, text(s.Antennas))
	set("users", true, text(s.Users))
	set("snr", true, text(s.SNR))
	set("model", s.Matrices == nil, func() string { return describe(s.Model) })
	set("matrices", s.Matrices != nil, func() string { return describeMatrices(s.Matrices) })
	set("normalize", s.Normalize, text(true))
	set("knowledge", true, s.Knowledge.String)
	set("prior", s.Knowledge != Perfect, func() string { return describe(s.Prior) })
	set("pilots", s.Knowledge.usesPilots(), func() string { return describePilots(s.Pilots.(*mat.CDense)) })
	set("lambda", s.Knowledge.moves(), text(s.Lambda))
	set("blocks", s.Knowledge == Tracked, text(s.Blocks))
	set("constellation", s.Metric == BER, s.Constellation.String)
	set("vectors", s.Metric == BER, text(s.Vectors))
	set("channels", true, text(s.Channels))
	set("stop errors", s.Stop.Errors != 0, text(s.Stop.Errors))
	set("stop width", s.Stop.Width != 0, text(s.Stop.Width))
	set("seed", true, text(s.Seed))
	for i, r := range s.Receivers {
		key := fmt.Sprint("receiver ", i)
		set(key, true, text(r.Name))
		set(key+" design", r.Design != nil, func() string { return describe(r.Design) })
		set(key+" estimator", s.Knowledge == Estimated && r.Estimator != nil && r.Estimator != Estimator(LMMSEEstimator{}), func() string { return describe(r.Estimator) })
		set(key+" detector", s.Metric != EstimationMSE && r.Detector != nil && r.Detector != Detector(LinearDetector{}), func() string { return describe(r.Detector) })
		set(key+" thresholds", r.Quantizer != nil, text(r.Quantizer.Thresholds()))
		set(key+" unquantized", r.Unquantized, text(true))
		set(key+" plain", r.Plain && s.Knowledge != Perfect, text(true))
	}
	return m
}

// describe identifies a part of any type.
func describe(part any) string {
	var text string
	switch p := part.(type) {
	case *channel.Covariance:
		return describeCovariance(cov.Of(p.Matrix()))
	case fmt.Stringer:
		text = p.String()
	default:
		fields, err := json.Marshal(p)
		if err != nil { // such as a field that is a function
			fields = exportedFields(p)
		}
		text = strings.TrimPrefix(fmt.Sprintf("%T%s", p, fields), "*")
	}
	if len(text) > 200 {
		text = fmt.Sprintf("%.60s… %.8x", text, sha256.Sum256([]byte(text)))
	}
	return strings.ToValidUTF8(text, "?")
}

// exportedFields is json.Marshal for a value of which JSON cannot hold every part.
func exportedFields(part any) (text []byte) {
	v := reflect.Indirect(reflect.ValueOf(part))
	for i := 0; v.Kind() == reflect.Struct && i < v.NumField(); i++ {
		if f := v.Type().Field(i); f.IsExported() {
			if value, err := json.Marshal(v.Field(i).Interface()); err == nil {
				text = fmt.Appendf(text, " %s=%s", f.Name, value)
			}
		}
	}
	return text
}

// digest hashes numbers without their last bits, in which processors may differ.
func digest(each func(add func(...float64))) string {
	h, word := sha256.New(), make([]byte, 8)
	each(func(values ...float64) {
		for _, v := range values {
			const dropped = 20
			binary.LittleEndian.PutUint64(word, (math.Float64bits(v+0)+1<<(dropped-1))>>dropped)
			h.Write(word)
		}
	})
	return fmt.Sprintf("%.8x", h.Sum(nil))
}

func describeMatrices(matrices []*channel.Matrix) string {
	return fmt.Sprint(len(matrices), " with digest ", digest(func(add func(...float64)) {
		for _, m := range matrices {
			for _, v := range m.Complex().RawCMatrix().Data {
				add(real(v), imag(v))
			}
		}
	}))
}

func describePilots(pilots *mat.CDense) string {
	raw := pilots.RawCMatrix()
	scale := cmplxs.Norm(raw.Data, math.Inf(1)) // added so that a rounded zero reads as zero
	return fmt.Sprint(raw.Rows, " slots with digest ", digest(func(add func(...float64)) {
		for _, v := range raw.Data {
			add(real(v)+2*scale, imag(v)+2*scale)
		}
	}))
}

func describeCovariance(r *cov.Matrix) string {
	if r == nil {
		return "none"
	}
	if c, ok := r.White(); ok {
		return fmt.Sprint(c, "·I")
	}
	return "a covariance with digest " + digest(func(add func(...float64)) {
		for i := range min(r.SymmetricDim(), check.MaxDense) { // a larger one is refused in use
			for j := range i + 1 {
				add(r.At(i, j))
			}
		}
	})
}

// differences lists the settings in which a result differs from the wanted ones.
func differences(got, want map[string]string) string {
	keys := slices.AppendSeq(slices.Collect(maps.Keys(got)), maps.Keys(want))
	slices.Sort(keys)
	show := func(m map[string]string, key string) string {
		if text, ok := m[key]; ok {
			return "'" + strings.Map(func(r rune) rune { return max(r, ' ') }, text) + "'"
		}
		return "unset"
	}
	var list []string
	for _, key := range slices.Compact(keys) {
		if got[key] != want[key] {
			list = append(list, fmt.Sprintf("%s is %s, not %s", key, show(got, key), show(want, key)))
		}
	}
	return strings.Join(list, "; ")
}
