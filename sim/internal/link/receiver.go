package link

import (
	"errors"
	"fmt"
	"math"
	"slices"
	"strings"

	"github.com/onebit-mimo/onebit/bussgang"
	"github.com/onebit-mimo/onebit/detect"
	"github.com/onebit-mimo/onebit/internal/check"
	"github.com/onebit-mimo/onebit/sim/internal/part"
)

const maxTurboPasses = 100

// Receiver has the fields of sim.Receiver, with its parts described by what they can do. A part is nil
// where the study gives none, until [New] sets its default.
type Receiver struct {
	Name      string
	Design    *part.Design
	Estimator *part.Estimator
	Detector  *part.Detector

	TurboPasses int

	Quantizer   *bussgang.Quantizer
	ADCBits     int
	Unquantized bool

	Plain   bool
	Unaware bool

	planned part.Outline // what is known of its networks before any is designed
}

func (r *Receiver) oneBit() bool { return r.Quantizer == nil && r.ADCBits == 0 && !r.Unquantized }

// These refuse a detector for what it cannot do. The library's detectors are refused before
// any trial, and a user's as soon as one has been made.
var (
	errNoTurbo  = check.Blame("TurboPasses", check.Value("turbo passes need a code, and a detector that takes priors: list, EP, MAP or joint"))
	errNoFilter = check.Blame("Detector", check.Value("the sum rate takes a linear detector; the rate from LLRs takes any"))
)

// prepareReceivers checks each receiver, and fills in its defaults. Its error names all the
// receivers that are refused.
func (l *Link) prepareReceivers() error {
	if err := check.Count("the number of receivers", len(l.Receivers), maxReceivers); err != nil {
		return check.Blame("Receivers", err)
	}
	l.Receivers = slices.Clone(l.Receivers)
	var refused refusals
	for i := range l.Receivers {
		r := &l.Receivers[i]
		if slices.ContainsFunc(l.Receivers[:i], func(other Receiver) bool { return other.Name == r.Name }) {
			return check.Value("two receivers are named %q", r.Name)
		}
		if err := l.prepareReceiver(r); err != nil {
			refused.add(r.Name, err)
		}
	}
	if refused != nil {
		return check.Blame("Receivers", refused.join())
	}
	if l.Knowledge.UsesPilots() {
		l.memory += l.cachedValues()
	}
	return nil
}

func (l *Link) prepareReceiver(r *Receiver) error {
	if err := l.checkFields(r); err != nil {
		return err
	}
	l.setDefaults(r)
	if err := l.checkDetector(r); err != nil {
		return err
	}
	values, err := l.checkSizes(r)
	if err != nil {
		return err
	}
	l.memory = max(l.memory, values)
	return nil
}

// checkFields refuses the fields of a receiver that do not go together.
func (l *Link) checkFields(r *Receiver) error {
	switch {
	case r.Quantizer != nil && r.Unquantized:
		return check.Value("it has both a Quantizer and Unquantized, want one")
	case r.Quantizer != nil && r.Quantizer.Thresholds() == nil:
		return check.Unmade("its Quantizer")
	case r.ADCBits != 0 && (r.Quantizer != nil || r.Unquantized || r.ADCBits < 2 || r.ADCBits > 8):
		return check.Value("%s is %d, want 2 to 8%s", check.Name("ADCBits"), r.ADCBits, check.ForGo(", and neither a Quantizer nor Unquantized"))
	case r.TurboPasses < 0 || r.TurboPasses > maxTurboPasses:
		return check.Value("%s is %d, want at most %d", check.Name("TurboPasses"), r.TurboPasses, maxTurboPasses)
	case !r.oneBit() && (r.Design != nil || r.Detector != nil || r.Estimator != nil):
		return check.Value("a Design, Detector or Estimator is for 1-bit receivers only")
	case l.Knowledge == Tracked && (!r.oneBit() || r.Estimator != nil):
		return check.Value("tracked knowledge takes a 1-bit receiver with no estimator of its own")
	}
	return nil
}

// setDefaults gives a receiver each part that it lacks.
func (l *Link) setDefaults(r *Receiver) {
	estimator := part.LMMSEEstimator()
	detector := part.LinearDetector(detect.LMMSE)
	switch {
	case r.Unquantized:
		estimator = part.UnquantizedEstimator()
		detector = part.UnquantizedDetector()
	case !r.oneBit():
		estimator = part.MultiBitEstimator()
		detector = part.MultiBitDetector()
	case l.Knowledge == Tracked:
		estimator = part.Tracker(math.Sqrt(l.Lambda))
	}
	if r.Design == nil {
		r.Design = new(part.ADCsAlone())
	}
	if r.Estimator == nil {
		r.Estimator = &estimator
	}
	if r.Detector == nil {
		r.Detector = &detector
	}
}

// checkDetector refuses a detector that cannot do what the study asks of it.
func (l *Link) checkDetector(r *Receiver) error {
	d := r.Detector
	switch {
	case d.Joint && !l.Metric.sendsData():
		return check.Blame("Metric", check.Value("a joint receiver detects data, and the metric %s sends none", MetricNames[l.Metric]))
	case d.Joint && l.Knowledge != Estimated:
		return check.Blame("Knowledge", check.Value("a joint receiver detects data under estimated knowledge, and the study's is %s", KnowledgeNames[l.Knowledge]))
	case d.Joint && r.Plain:
		return check.Value("a joint receiver always allows for the error of its estimate, and cannot be %s", check.Name("Plain"))
	case r.TurboPasses > 1 && (!l.Metric.coded() || !d.Method.MayTakePriors()):
		return errNoTurbo
	case l.Metric == SumRate && !d.Method.MayHaveFilter():
		return errNoFilter
	case l.Metric == EstimationMSE:
		return nil // No detector is made.
	}
	return d.Validate()
}

// estimates reports whether anything reads a receiver's estimate of the channel. A joint
// receiver makes its own, so that only its design may need one.
func (l *Link) estimates(r *Receiver) bool {
	return l.Knowledge.UsesPilots() && (!r.Detector.Joint || !r.Design.IgnoresLink)
}

// refusals holds the errors of some receivers. Receivers with the same error share one refusal.
type refusals []refusal

type refusal struct {
	names []string // quoted
	err   error
}

func (list *refusals) add(name string, err error) {
	i := slices.IndexFunc(*list, func(r refusal) bool { return r.err.Error() == err.Error() })
	if i < 0 {
		i = len(*list)
		*list = append(*list, refusal{err: err})
	}
	(*list)[i].names = append((*list)[i].names, fmt.Sprintf("%q", name))
}

func (list refusals) join() error {
	var all []error
	for _, r := range list {
		noun := "receiver"
		if len(r.names) > 1 {
			noun = "receivers"
		}
		all = append(all, fmt.Errorf("%s %s: %w", noun, strings.Join(r.names, ", "), r.err))
	}
	return errors.Join(all...)
}
