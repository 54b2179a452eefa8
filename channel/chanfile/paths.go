package chanfile

import (
	"fmt"
	"math"
	"math/cmplx"

	"gonum.org/v1/gonum/mat"

	"github.com/onebit-mimo/onebit/internal/check"
	"github.com/onebit-mimo/onebit/internal/model/band"
)

// paths turns the gains of paths and their delays into a frequency response.
type paths struct {
	delays  *array // in seconds, laid out like the gains
	tones   int
	spacing float64 // in hertz
}

// delay returns the delay of one path of a channel.
func (p *paths) delay(channel, path, antenna, user int) float64 {
	return real(p.delays.entry(p.delays.origin(channel), path, antenna, user))
}

// absent reports whether a path only pads its array. Ray tracers give those a gain of 0 or NaN,
// and a delay such as -1 or NaN.
func absent(gain complex128, delay float64) bool {
	return gain == 0 || cmplx.IsNaN(gain) && math.IsNaN(delay)
}

// response returns a channel's matrix on each tone k, for a group of its users:
//
//	Hₖ = Σₚ gainₚ·exp(-j2π·fₖ·delayₚ)
//
// where fₖ is the tone's distance from the carrier.
func (p *paths) response(gains *array, channel int, group []int) ([]*mat.CDense, error) {
	response := make([]*mat.CDense, p.tones)
	for tone := range response {
		response[tone] = mat.NewCDense(gains.antennas.length, len(group), nil)
	}
	origin := gains.origin(channel)
	phasors := make([]complex128, p.tones) // of the last delay, which antennas often share
	lastDelay := math.NaN()
	for path := range gains.depth.length {
		for column, user := range group {
			for antenna := range gains.antennas.length {
				gain := gains.entry(origin, path, antenna, user)
				delay := p.delay(channel, path, antenna, user)
				if absent(gain, delay) {
					continue
				}
				if cmplx.IsNaN(gain) {
					return nil, check.Value("path %d has a gain of NaN and a delay of %.3g; a path that is padding needs a gain of 0", path, delay)
				}
				if delay != lastDelay {
					if err := p.setPhasors(phasors, delay); err != nil {
						return nil, fmt.Errorf("path %d: %w", path, err)
					}
					lastDelay = delay
				}
				for tone, h := range response {
					h.Set(antenna, column, h.At(antenna, column)+gain*phasors[tone])
				}
			}
		}
	}
	return response, nil
}

// setPhasors sets exp(-j2π·fₖ·delay) for each tone.
func (p *paths) setPhasors(phasors []complex128, delay float64) error {
	withinSymbol := math.Abs(delay)*p.spacing < 1 // which a NaN is not
	if !withinSymbol {
		return check.Value("its delay is %.3g s, and a symbol lasts %.3g s at a %s of %.6g kHz; %s must be in seconds, and within a symbol",
			delay, 1/p.spacing, check.Name("spacing"), p.spacing/1e3, check.Name("the delays"))
	}
	for tone := range phasors {
		frequency := float64(band.Frequency(tone, p.tones)) * p.spacing
		phasors[tone] = cmplx.Rect(1, -2*math.Pi*frequency*delay)
	}
	return nil
}
