package link

import (
	"cmp"
	"fmt"
	"slices"

	"github.com/onebit-mimo/onebit/channel"
	"github.com/onebit-mimo/onebit/channel/ofdm"
	"github.com/onebit-mimo/onebit/comparator"
	"github.com/onebit-mimo/onebit/detect"
	"github.com/onebit-mimo/onebit/internal/check"
	"github.com/onebit-mimo/onebit/internal/limit"
	"github.com/onebit-mimo/onebit/internal/model/band"
	"github.com/onebit-mimo/onebit/internal/setting"
	"github.com/onebit-mimo/onebit/sim/internal/describe"
	"github.com/onebit-mimo/onebit/sim/internal/part"
)

// wideband is the OFDM waveform. Each of its Vectors is an OFDM symbol.
type wideband struct {
	*Config
	band Band  // with its defaults filled in
	used []int // the used tones, listed even if they are all the tones

	// A drawn channel's taps have the covariance of a Gaussian model, or else that of a scene.
	scattering *channel.Covariance
	scenes     channel.SceneModel

	pilots        ofdm.Pilots
	assumed       ofdm.Profile // the profile that the estimators assume
	normalized    bool         // whether Normalize has scaled that profile
	leavesTapsOut bool         // whether the estimators take some of its taps for uncertainty
	fromTaps      bool         // whether the Band's profile is the mean profile of its Taps
	shaped        bool         // whether the profile is from the Band's Shape
}

var errWidebandMismatch = check.Value("it assumes other defects than the hardware has, and the wideband sum rate takes no such mismatch")

func (w *wideband) prepare() (outline, error) {
	if err := w.checkSettings(); err != nil {
		return outline{}, err
	}
	if len(w.band.Empty) > 0 {
		if err := w.avoidEmptyTones(); err != nil {
			return outline{}, err
		}
	}
	w.used = band.Used(w.band.Tones, w.band.Used)
	taps, err := w.prepareChannels()
	if err != nil {
		return outline{}, err
	}
	layout := band.Layout{Tones: w.band.Tones, Used: w.used, Taps: taps}
	o := outline{
		size:       limit.Size{Antennas: w.Antennas, Users: w.Users, Band: layout},
		symbols:    len(w.used),
		times:      w.band.Tones,
		blockTimes: w.band.Tones,
		listed:     len(w.band.Taps),
	}
	if w.Knowledge == Perfect {
		return o, nil
	}
	if err := w.prepareEstimation(&o); err != nil {
		return outline{}, err
	}
	return o, nil
}

// prepareEstimation sets the prior, the pilots and the profile that the estimators take, and adds
// the estimators' sizes to the outline.
func (w *wideband) prepareEstimation(o *outline) error {
	if err := w.preparePrior(); err != nil {
		return err
	}
	if err := w.preparePilots(); err != nil {
		return err
	}
	if err := w.assumeProfile(); err != nil {
		return err
	}
	o.size.Pilots.Slots = w.band.PilotSymbols
	estimated, lost := limit.EstimatedTaps(w.assumed, w.band.Tones, w.Users)
	w.leavesTapsOut = lost > 0
	for delay, power := range estimated {
		if power > 0 {
			o.size.Pilots.Unknowns += w.Users
			o.size.Band.Taps = delay + 1 // An estimate ends with the last tap that is estimated.
		}
	}
	modelSize, _ := limit.Taps(o.size) // Each receiver's estimator reports the error.
	o.estimatorSize = func(outputs int) int { return modelSize + 2*w.Antennas*outputs }
	return nil
}

// checkSettings refuses what a wideband study cannot do.
func (w *wideband) checkSettings() error {
	switch {
	case w.Interferers > 0:
		return check.Blame("Interferers", check.Value("a wideband study takes no interferers, since its link has no model of them"))
	case w.band.Tones == 0 && w.band.Profile != nil:
		return check.Value("the study has a profile, and no Band with Tones")
	case w.Matrices != nil || w.Pilots != nil:
		return check.Value("a wideband study takes neither Matrices nor Pilots, but the Taps and PilotSymbols of its Band")
	case w.Knowledge.moves():
		return check.Blame("Knowledge", check.Value("a wideband study takes perfect or estimated knowledge"))
	case w.Metric == SumRate && w.Knowledge != Perfect:
		return check.Blame("Metric", check.Value("the wideband sum rate takes perfect knowledge; the rate from LLRs takes any"))
	}
	if err := check.Tones(w.band.Tones, w.band.Used); err != nil {
		return check.Blame("Tones", err)
	}
	return check.First(check.Response(w.band.Tones, w.Antennas, w.Users), check.Proper(w.Constellation.Bits()))
}

// avoidEmptyTones checks the band's Empty tones, and that none of them is used. By default all the others are.
func (w *wideband) avoidEmptyTones() error {
	if w.band.Taps == nil {
		return check.Value("the Band has Empty tones, and no Taps; for drawn channels, leave those tones out of Used")
	}
	if check.Tones(w.band.Tones, w.band.Empty) != nil || len(w.band.Empty) == w.band.Tones {
		return check.Value("the Band's Empty must list some of the tones from 0 to %d, each once, and not all", w.band.Tones-1)
	}
	if w.band.Used == nil {
		all := band.Used(w.band.Tones, nil)
		w.band.Used = slices.DeleteFunc(all, w.isEmpty)
	}
	if i := slices.IndexFunc(w.band.Used, w.isEmpty); i >= 0 {
		return check.Value("Used[%d] is %d, which is an Empty tone", i, w.band.Used[i])
	}
	return nil
}

func (w *wideband) isEmpty(tone int) bool { return slices.Contains(w.band.Empty, tone) }

// filled returns the share of the tones that are not empty. The power in a channel's taps is its mean
// power over all tones. Dividing by this share gives its mean power over the tones that are not empty.
func (w *wideband) filled() float64 {
	if len(w.band.Empty) >= w.band.Tones { // The Band is not valid, as CheckScale allows.
		return 1
	}
	return 1 - float64(len(w.band.Empty))/float64(w.band.Tones)
}

// preparePilots draws the pilot symbols, which all trials share.
func (w *wideband) preparePilots() (err error) {
	w.band.PilotSymbols = cmp.Or(w.Slots, w.band.PilotSymbols, w.Users)
	src := streams{seed: w.Seed}.source(forBandPilots)
	w.pilots, err = ofdm.RandomPilots(src, w.band.Tones, w.band.Used, w.Users, w.band.PilotSymbols)
	if err != nil {
		return check.Blame("Slots", err)
	}
	const copies = 6 // of each real value, between the symbols and the samples
	times := w.band.PilotSymbols * w.band.Tones
	return check.Blame("Slots", check.Table("the samples of the pilots", copies*times, w.Antennas+w.Users))
}

func (w *wideband) admit(r *Receiver) (partsMemory, error) {
	if err := w.checkReceiver(r); err != nil {
		return partsMemory{}, err
	}
	return partsMemory{design: r.Design.OFDMMemory, estimator: r.Estimator.OFDMMemory, detector: r.Detector.OFDMMemory}, nil
}

// checkReceiver refuses a receiver that has no wideband form, or whose wideband sum rate is not known.
func (w *wideband) checkReceiver(r *Receiver) error {
	switch {
	case !r.oneBit() && !r.Unquantized:
		return check.Value("a wideband study takes 1-bit ADCs or perfect ones")
	case r.Design.OFDM == nil:
		return check.Value("its design has no wideband form; random, greedy, full and fixed have one%s", check.ForGo(", and so has any sim.OFDMDesign"))
	case r.Estimator.OFDM == nil:
		return check.Blame("Estimator", check.Value("its estimator has no wideband form; LMMSE and EP have one%s", check.ForGo(", and so has any sim.OFDMEstimator")))
	case r.Detector.Learning.Interferers > 0:
		return check.Blame("Detector", check.Value("it allows for interferers, and the wideband joint receiver learns none"))
	case r.Detector.OFDM == nil && !r.Detector.Joint:
		return check.Blame("Detector", check.Value("its detector has no wideband form; LMMSE, EP and joint have one%s", check.ForGo(", and so has any sim.OFDMDetector")))
	case w.Metric == SumRate && r.Detector.Method != part.LMMSE:
		return check.Blame("Detector", check.Value("the wideband sum rate takes the library's LMMSE detector; the rate from LLRs takes any"))
	case w.Metric == SumRate && w.faulty() && r.Unaware:
		return check.Blame("Unaware", errWidebandMismatch)
	case w.Metric == SumRate && !w.faulty() && r.planned.Impaired:
		return errWidebandMismatch
	}
	return nil
}

func (w *wideband) describe(d *Description) {
	d.Set(setting.Tones, w.band.Tones)
	d.Set(setting.Profile, describe.Profile(w.band.Profile))
	d.Set(setting.UsedTones, fmt.Sprint(len(w.used), " ", describe.Part(w.band.Used)))
	// A file knows its study by the profile's plain spread. Points are labelled with the channels' own.
	d.Set(setting.DelaySpread, fmt.Sprintf("%.6g", w.band.Profile.Spread()))
	d.Captions.Set(setting.DelaySpread, fmt.Sprintf("%.6g", w.delaySpread()))
	if w.shaped {
		d.Captions.Set(setting.Shape, w.band.Shape)
		d.Captions.Set(setting.NominalSpread, w.band.DelaySpread)
		d.Captions.Set(setting.Spacing, w.band.Spacing)
	}
	d.setListed(len(w.band.Taps), slices.Concat(w.band.Taps...))
	d.SetIf(w.Knowledge.UsesPilots(), setting.Slots, fmt.Sprint(w.band.PilotSymbols, " symbols of random QPSK"))
	d.correctIf(w.normalized, "profile", "the estimators' profile is normalized with the channels")
	d.correctIf(w.leavesTapsOut, "taps", "the weakest taps of a response count as uncertainty, and are not estimated")
	if len(w.band.Empty) > 0 && (w.Normalize || w.Knowledge.UsesPilots()) {
		d.Corrections["empty tones"] = fmt.Sprint(len(w.band.Empty), " empty tones do not count in a channel's power")
	}
}

// link returns the link of some taps, for symbols of unit power.
func (w *wideband) link(taps []*channel.Matrix, noiseVar float64) ofdm.Link {
	return ofdm.Link{Taps: taps, Tones: w.band.Tones, Used: w.band.Used, SignalVar: 1, NoiseVar: noiseVar}
}

// usedResponse returns the response of a link on each used tone.
func (w *wideband) usedResponse(link ofdm.Link) ([]*channel.Matrix, error) {
	all, err := link.Response()
	if err != nil {
		return nil, err
	}
	response := make([]*channel.Matrix, len(w.used))
	for i, tone := range w.used {
		response[i] = all[tone]
	}
	return response, nil
}

func (w *wideband) prior(noiseVar float64) (knowledge, error) {
	zeros, err := w.zeros()
	if err != nil {
		return nil, err
	}
	link := w.link([]*channel.Matrix{zeros}, noiseVar)
	link.Uncertainty = w.Prior
	return widebandKnowledge{waveform: w, link: link}, nil
}

func (w *wideband) newEstimator(e *part.Estimator, front part.Front, noiseVar float64) (estimator, error) {
	made, err := e.OFDM(front, part.OFDMTraining{Pilots: w.pilots, Profile: w.assumed, Prior: w.Prior, NoiseVar: noiseVar})
	if err = check.First(err, check.Present("the estimator that NewOFDMEstimator returned", made)); err != nil {
		return nil, err
	}
	return func(z []float64) (knowledge, error) {
		link, err := made.Estimate(z, 1)
		if err = check.First(err, link.Validate(), w.fits(link)); err != nil {
			return nil, err
		}
		if link.Tones != w.band.Tones || !slices.Equal(band.Used(link.Tones, link.Used), w.used) {
			return nil, check.Shape("the estimate has other Tones or Used than the study's Band")
		}
		return widebandKnowledge{waveform: w, link: link}, nil
	}, nil
}

func (w *wideband) newJoint(net *comparator.Network, noiseVar float64, options []detect.JointOption) (jointReceiver, error) {
	return detect.NewOFDMJoint(net, w.pilots, w.assumed, w.Prior, 1, noiseVar, w.Constellation, options...)
}
