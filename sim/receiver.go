package sim

import (
	"fmt"
	"strings"
	"unicode"
	"unicode/utf8"

	"github.com/onebit-mimo/onebit/bussgang"
	"github.com/onebit-mimo/onebit/internal/check"
	"github.com/onebit-mimo/onebit/sim/internal/link"
)

// Receiver is one curve of a study. With nothing but a Name, it has 1-bit ADCs
// alone and the LMMSE estimator and detector.
type Receiver struct {
	Name string // printable text, different for each receiver

	Design    Design    // chooses the comparators
	Estimator Estimator // for Estimated knowledge
	Detector  Detector  // for every metric but EstimationMSE

	// TurboPasses, if over 1, has the detector and the decoders take turns up to so many
	// times, at most 100. It needs a code, and a [detect.TurboDetector] or a joint receiver.
	TurboPasses int

	// Any one of these replaces the fields above with a reference receiver. Multi-bit ADCs have the
	// Bayesian estimator, and detect by generalized approximate message passing (GAMP).
	Quantizer   *bussgang.Quantizer // multi-bit ADCs with these thresholds
	ADCBits     int                 // [bussgang.Uniform] ADCs, set for the RMS of the data, or of the strongest pilot slot
	Unquantized bool                // perfect ADCs, and LMMSE throughout

	// Plain has the design and the detector take the estimated or outdated
	// channel for the true one. Otherwise they are robust.
	Plain bool
	// Unaware has the design, estimator and detector know nothing of the study's
	// Board, Drift and Interferers. Otherwise they know the size of each, though not the draw, and the
	// Board's impairment takes the place of any that a Fixed network assumes.
	Unaware bool
}

// check finds what is wrong with the receiver in any study.
func (r *Receiver) check() error {
	for _, given := range []any{r.Design, r.Estimator, r.Detector} {
		if given != nil && check.Present("", given) != nil {
			return check.Value("its Design, Detector or Estimator is a nil pointer")
		}
	}
	return checkName(r.Name)
}

// checkName requires a name that a legend, a CSV file and a terminal can all show.
func checkName(name string) error {
	const mostBytes = 200
	isControl := func(r rune) bool { return !unicode.IsGraphic(r) }
	printable := utf8.ValidString(name) && !strings.ContainsFunc(name, isControl)
	if name == "" || len(name) > mostBytes || !printable {
		return check.Value("Name is %.40q, want 1 to %d bytes of printable text", name, mostBytes)
	}
	return nil
}

// described returns the receiver with each of its parts described by what it can do.
func (r *Receiver) described() link.Receiver {
	return link.Receiver{
		Name:        r.Name,
		Design:      describeDesign(r.Design),
		Estimator:   describeEstimator(r.Estimator),
		Detector:    describeDetector(r.Detector),
		TurboPasses: r.TurboPasses,
		Quantizer:   r.Quantizer,
		ADCBits:     r.ADCBits,
		Unquantized: r.Unquantized,
		Plain:       r.Plain,
		Unaware:     r.Unaware,
	}
}

func (s *Study) checkReceivers() error {
	for _, r := range s.Receivers {
		if err := r.check(); err != nil {
			return fmt.Errorf("receiver %.40q: %w", r.Name, err)
		}
	}
	return nil
}
