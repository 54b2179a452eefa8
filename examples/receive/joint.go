package main

import (
	"context"
	"errors"
	"fmt"
	"io"
	"math"
	"slices"

	"gonum.org/v1/gonum/floats"
	"gonum.org/v1/gonum/mat"

	"github.com/onebit-mimo/onebit/channel"
	"github.com/onebit-mimo/onebit/channel/ofdm"
	"github.com/onebit-mimo/onebit/detect"
	"github.com/onebit-mimo/onebit/examples/internal/cli"
)

// The carrier offsets that are allowed for by default, as shares of the symbol rate and of the tone spacing.
// The first turns a phase by about a radian in a hundred slots. Both are the offsets at which docs/choosing.md
// and docs/wideband.md measure the joint receivers.
const usualFlatCarrier, usualWidebandCarrier = 0.0015, 0.02

// jointDetector is the detector of blocks that start with pilots. Either flat or ofdm is set, and the other is nil.
type jointDetector struct {
	*setting
	flat *detect.Joint
	ofdm *detect.OFDMJoint

	pilots  []complex128
	profile ofdm.Profile
	drift   channel.Drift
}

func (j *jointDetector) detect(_ int, llr, z, priors []float64) (detection, error) {
	if j.ofdm != nil {
		link, findings, err := j.ofdm.Learn(llr, z, priors)
		return detection{taps: link.Taps, findings: findings}, err
	}
	link, findings, err := j.flat.Learn(llr, z, priors)
	return detection{taps: []*channel.Matrix{link.H}, findings: findings}, err
}

func (j *jointDetector) advice() string {
	return "Check -pilots, -constellation and -snr, or allow for more with -carrier, -ageing, -interferers or under OFDM -taps"
}

// newJointDetector loads the pilots, and completes the setting.
func (c *config) newJointDetector(ctx context.Context, s *setting, notes io.Writer) (*jointDetector, error) {
	pilots, err := c.loadPilots(&s.frame, notes)
	if err != nil {
		return nil, err
	}
	profile, err := c.profile(s.frame, notes)
	if err != nil {
		return nil, err
	}
	drift, err := c.drift(s.frame)
	if err != nil {
		return nil, err
	}
	powers, err := c.powers(s.users)
	if err != nil {
		return nil, err
	}
	s.setRMS(powers, c.interferers)

	opts := []detect.JointOption{detect.WithContext(ctx), detect.WithDrift(drift), detect.WithInterferers(c.interferers)}
	if !c.unaware {
		opts = append(opts, detect.WithUnknownBoard(s.offsetVar()))
	}
	j := &jointDetector{setting: s, pilots: pilots, profile: profile, drift: drift}
	return j, j.build(powers, opts)
}

// build makes the library's receiver for users of the given mean powers, and checks that a block fits in it.
func (j *jointDetector) build(powers []float64, opts []detect.JointOption) error {
	const signalVar = 1
	prior, err := channel.UserPowers(j.net.Antennas(), powers)
	if err != nil {
		return err
	}
	net, err := j.soundNet()
	if err != nil {
		return err
	}

	var most int
	if j.wideband() {
		pilots := ofdm.Pilots{Tones: j.tones, Used: j.used, Users: j.users, X: j.pilots}
		j.ofdm, err = detect.NewOFDMJoint(net, pilots, j.profile, prior, signalVar, j.noiseVar, j.constellation, opts...)
		most = j.ofdm.MaxVectors()
	} else {
		pilots := mat.NewCDense(j.pilotSymbols, j.users, j.pilots)
		j.flat, err = detect.NewJoint(net, pilots, prior, signalVar, j.noiseVar, j.constellation, opts...)
		most = j.flat.MaxVectors()
	}
	if err != nil {
		return err
	}
	if j.dataSymbols > most {
		return fmt.Errorf("-vectors is %d, and the limit for a block of this size is %d", j.dataSymbols, most)
	}
	return nil
}

// powers returns the mean power of each user's channel.
func (c *config) powers(users int) ([]float64, error) {
	if c.userPowers == nil {
		return slices.Repeat([]float64{1}, users), nil
	}
	if len(c.userPowers) != users {
		return nil, fmt.Errorf("-user-powers lists %d, want one for each of the %d users", len(c.userPowers), users)
	}
	var powers []float64
	for _, decibels := range c.userPowers {
		powers = append(powers, math.Pow(10, decibels/10))
	}
	return powers, nil
}

// profile returns the mean power of each tap. It notes pilots that are too few for so many.
func (c *config) profile(f frame, notes io.Writer) (profile ofdm.Profile, err error) {
	switch {
	case !f.wideband():
		return ofdm.Profile{1}, nil
	case c.shaped():
		profile, err = cli.Profile(c.band.shape, c.band.spread, f.tones, c.band.spacing)
	default:
		profile, err = ofdm.Uniform(min(c.band.taps, f.tones))
	}
	if err != nil {
		return nil, err
	}

	// The pilots should give an antenna at least two samples for each of its strong unknowns.
	const strong = 0.1 // of the strongest tap's power
	least := strong * slices.Max(profile)
	strongTaps := floats.Count(func(power float64) bool { return power >= least }, profile)
	tones := f.pilotSymbols * f.usedTones()
	if tones < 2*f.users*strongTaps {
		cli.Note(notes, fmt.Sprintf("the pilots have %d tones in all, which is few for %d users of %d strong taps; blocks may be lost without a warning", tones, f.users, strongTaps))
	}
	return profile, nil
}

// drift returns the drift to allow for, from one symbol to the next.
func (c *config) drift(f frame) (channel.Drift, error) {
	share := c.carrier.value
	switch {
	case c.unaware:
		return channel.Drift{}, nil
	case c.carrier.inHertz:
		share /= c.band.spacing * 1e3
	case !c.Given["carrier"] && f.wideband():
		share = usualWidebandCarrier
	case !c.Given["carrier"]:
		share = usualFlatCarrier
	}
	drift := channel.Drift{Carrier: share * f.turnPerShare(), PhaseNoise: c.phaseNoise, Ageing: c.ageing}
	if drift.Carrier < 0 || drift.Carrier > math.Pi {
		return drift, errors.New("-carrier must be from 0 to half a turn a symbol; want a share such as 0.15%, with no sign")
	}
	return drift, nil
}

// turnPerShare returns the radians by which a phase turns from one symbol to the next, if its carrier is
// off by the whole symbol rate or tone spacing.
func (f frame) turnPerShare() float64 {
	return 2 * math.Pi * float64(f.symbolRows()) / float64(f.tones)
}
