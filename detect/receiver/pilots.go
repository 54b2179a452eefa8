package receiver

import (
	"context"
	"math"
	"math/rand/v2"
	"slices"

	"gonum.org/v1/gonum/cmplxs"
	"gonum.org/v1/gonum/floats"
	"gonum.org/v1/gonum/mat"

	"github.com/onebit-mimo/onebit/channel"
	"github.com/onebit-mimo/onebit/channel/ofdm"
	"github.com/onebit-mimo/onebit/comparator"
	"github.com/onebit-mimo/onebit/detect"
	"github.com/onebit-mimo/onebit/detect/receiver/internal/framing"
	"github.com/onebit-mimo/onebit/internal/check"
)

// takePilots checks the frame's pilots, and prepares the search for them.
func (r *Receiver) takePilots() (err error) {
	f := r.frame
	if len(f.Pilots) == 0 {
		return check.Value("the frame has no %s, want those or %s", check.Name("Pilots"), withChannels)
	}
	if err := check.First(check.Limit("the number of pilot slots", f.symbolsIn(f.Pilots), check.MaxSlots), r.checkPilotPower()); err != nil {
		return err
	}

	// The pilots should give an antenna at least two samples for each of its strong unknowns.
	const strong = 0.1 // of the strongest tap's power
	least := strong * slices.Max(r.profile)
	strongTaps := floats.Count(func(power float64) bool { return power >= least }, r.profile)
	tones := len(f.Pilots) / f.Users
	if f.wideband() && tones < 2*f.Users*strongTaps {
		r.note("the pilots have %d tones in all, which is few for %d users of %d strong taps; blocks may be lost without a warning", tones, f.Users, strongTaps)
	}

	switch {
	case tones > f.Users:
		r.pattern, err = r.newPattern()
	case !r.has(withStart):
		r.note("the pilots are no longer than the users are many, and so cannot show where a block starts; the first is taken to start at row 0, or at %s", withStart)
	}
	return err
}

// checkPilotPower refuses pilots that are far from the data's power of 1, and notes a smaller difference.
func (r *Receiver) checkPilotPower() error {
	const noted, refused = 1, 20 // in dB
	pilots := r.frame.Pilots
	sends := make([]bool, r.frame.Users)
	nonzero := 0
	for i, pilot := range pilots {
		if pilot != 0 {
			sends[i%len(sends)] = true
			nonzero++
		}
	}
	if silent := slices.Index(sends, false); silent >= 0 {
		return check.Value("the pilots of user %d are all zeros", silent)
	}

	// Users who take turns may send as strongly as their data, or more strongly to make up for their pauses. So of
	// the powers with and without the pauses, the one counts that is nearer to 0 dB.
	energy := math.Pow(cmplxs.Norm(pilots, 2), 2)
	decibels := 10 * math.Log10(energy/float64(nonzero))
	onAverage := 10 * math.Log10(energy/float64(len(pilots)))
	if math.Abs(onAverage) < math.Abs(decibels) {
		decibels = onAverage
	}
	const text = "the pilots have a power of %.1f dB, on a scale where the data have 0 dB; "
	if math.Abs(decibels) > refused {
		return check.Value(text+"scale them so that the data's symbols have a mean power of 1", decibels)
	}
	if math.Abs(decibels) > noted {
		r.note(text+"if both were sent as strongly, scale the pilots to a mean power of 1", decibels)
	}
	return nil
}

// newPattern returns what marks the start of a block.
func (r *Receiver) newPattern() (*framing.Pattern, error) {
	f := r.frame
	p := &framing.Pattern{
		Antennas: r.net.Antennas(),
		Outputs:  r.net.Outputs(),
		Users:    f.Users,
		Period:   f.Rows(),
		Lead:     f.Prefix,
		Profile:  r.profile,
	}
	equalTaps := slices.Min(r.profile) == slices.Max(r.profile)
	if equalTaps { // Any other profile expects its first path at once.
		p.Margin = f.Prefix / 2
	}

	// The search takes the channel to hold still, so it leaves out the symbols beyond which a carrier offset has
	// turned the phase by a radian. It keeps more than four pilots for each user, if there are so many.
	symbols := f.symbolsIn(f.Pilots)
	if r.drift.Carrier*float64(symbols) > 1 {
		withinRadian := int(1 / r.drift.Carrier)
		fewest := 1 + 4*f.Users/f.usedTones()
		symbols = min(symbols, max(withinRadian, fewest))
	}
	pilots := f.Pilots[:symbols*f.usedTones()*f.Users]

	// What the users send does not depend on the channel. A link only learns from it how many they are.
	anyChannel, err := channel.New(mat.NewCDense(1, f.Users, nil))
	if err != nil {
		return nil, err
	}
	link := f.link([]*channel.Matrix{anyChannel}, noNoise)
	sent := func(x []complex128) ([]complex128, error) {
		samples, err := f.modulate(link, x, f.Prefix)
		return samples[f.Prefix*f.Users:], err // In the first prefix, the symbol before is still arriving.
	}

	const decoys = 24        // 12 and 48 do as well, in the trial that package framing describes.
	src := rand.NewPCG(0, 1) // not the stream of the command's own pilots, whatever their seed
	for range decoys {
		decoy, err := sent(scramble(src, pilots, f.Users))
		if err != nil {
			return nil, err
		}
		p.Decoys = append(p.Decoys, decoy)
	}
	p.Pilots, err = sent(pilots)
	return p, err
}

// jointDetector returns the detector of blocks that start with pilots.
func (r *Receiver) jointDetector(ctx context.Context, net *comparator.Network) (detector, error) {
	const signalVar = 1
	f := r.frame
	prior, err := channel.UserPowers(net.Antennas(), r.powers)
	if err != nil {
		return nil, check.Blame(withUserPowers, err)
	}
	opts := []detect.JointOption{detect.WithContext(ctx), detect.WithDrift(r.drift), detect.WithInterferers(r.interferers)}
	if !r.has(withIdealLink) {
		opts = append(opts, detect.WithUnknownBoard(r.offsetVar()))
	}

	if f.wideband() {
		pilots := ofdm.Pilots{Tones: f.Tones, Used: f.Used, Users: f.Users, X: f.Pilots}
		joint, err := detect.NewOFDMJoint(net, pilots, r.profile, prior, signalVar, r.noiseVar, f.Constellation, opts...)
		return func(_ int, llr, z, priors []float64) ([]*channel.Matrix, detect.Findings, error) {
			link, findings, err := joint.Learn(llr, z, priors)
			return link.Taps, findings, err
		}, check.First(err, check.Limit("Vectors", f.Vectors, joint.MaxVectors()))
	}
	pilots := mat.NewCDense(f.symbolsIn(f.Pilots), f.Users, f.Pilots)
	joint, err := detect.NewJoint(net, pilots, prior, signalVar, r.noiseVar, f.Constellation, opts...)
	return func(_ int, llr, z, priors []float64) ([]*channel.Matrix, detect.Findings, error) {
		link, findings, err := joint.Learn(llr, z, priors)
		return []*channel.Matrix{link.H}, findings, err
	}, check.First(err, check.Limit("Vectors", f.Vectors, joint.MaxVectors()))
}
