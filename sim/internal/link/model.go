package link

import (
	"fmt"
	"math/rand/v2"

	"gonum.org/v1/gonum/mat"

	"github.com/onebit-mimo/onebit/channel"
	"github.com/onebit-mimo/onebit/internal/check"
	"github.com/onebit-mimo/onebit/internal/model/realform"
	"github.com/onebit-mimo/onebit/sim/internal/part"
)

// This file has what both waveforms need of a channel model and of a prior.

// sized is a channel, a covariance or a link.
type sized interface{ Dims() (antennas, users int) }

// fits requires the study's antennas and users.
func (c *Config) fits(v sized) error {
	if antennas, users := v.Dims(); antennas != c.Antennas || users != c.Users {
		return check.Shape("it is for %dx%d, want the study's %dx%d", antennas, users, c.Antennas, c.Users)
	}
	return nil
}

// prepareModel fills in the default model, and has a model that can check itself do so.
func (c *Config) prepareModel() error {
	if c.Model == nil {
		c.Model = channel.Rayleigh{}
	}
	err := check.Present("Model", c.Model)
	if model, ok := part.As[interface{ Validate() error }](c.Model); ok && err == nil {
		err = model.Validate()
	}
	if covariance, ok := c.Model.(*channel.Covariance); ok && err == nil {
		if err := c.fits(covariance); err != nil {
			return fmt.Errorf("the Model: %w", err)
		}
		if c.Normalize {
			err = check.Positive("the power of a Model to Normalize", meanPower(covariance))
		}
	}
	return check.Blame("Model", err)
}

// gaussianModel is a model that knows its covariance, as [channel.Kronecker] does.
type gaussianModel interface {
	Covariance(antennas, users int) (*channel.Covariance, error)
}

// covarianceFunc is a gaussianModel.
type covarianceFunc func(antennas, users int) (*channel.Covariance, error)

func (f covarianceFunc) Covariance(antennas, users int) (*channel.Covariance, error) {
	return f(antennas, users)
}

// asGaussian returns the model as one that knows its covariance, or nil.
//
// Two of the library's Gaussian models lack the method, and are named here. Were it theirs, a
// user's model that embeds one of them would pass for Gaussian too.
func asGaussian(model channel.Model) gaussianModel {
	switch model := model.(type) {
	case channel.Rayleigh, *channel.Rayleigh:
		return covarianceFunc(channel.IID)
	case *channel.Covariance:
		return covarianceFunc(func(int, int) (*channel.Covariance, error) { return model, nil })
	case gaussianModel:
		return model
	}
	return nil
}

// meanPower returns the mean power of the entries of a channel with the given covariance.
func meanPower(c *channel.Covariance) float64 {
	antennas, users := c.Dims()
	return (*realform.Covariance)(c).Trace() / float64(antennas*users)
}

// preparePrior fills in the default Prior, and weights it by the users' powers.
func (c *Config) preparePrior() (err error) {
	if c.Prior == nil {
		c.Prior, err = c.defaultPrior()
	}
	if err == nil {
		err = c.fits(c.Prior)
	}
	if err == nil && c.UserPowers != nil {
		c.Prior, err = c.Prior.Weighted(c.UserPowers)
	}
	if err != nil {
		return fmt.Errorf("the Prior: %w", err)
	}
	return nil
}

// defaultPrior returns the covariance of a Gaussian model, or else that of Rayleigh fading.
func (c *Config) defaultPrior() (*channel.Covariance, error) {
	model := asGaussian(c.Model)
	if model == nil {
		return channel.IID(c.Antennas, c.Users)
	}
	prior, err := model.Covariance(c.Antennas, c.Users)
	if err != nil || !c.Normalize || c.fits(prior) != nil {
		return prior, err
	}
	r := (*realform.Covariance)(prior)
	if r.Trace() == 0 {
		return prior, nil
	}
	return (*channel.Covariance)(realform.Mix(0, nil, float64(c.Antennas*c.Users)/r.Trace(), r)), nil
}

// drawMatrix returns a channel of the model.
func (c *Config) drawMatrix(src rand.Source) (*channel.Matrix, error) {
	h, err := c.Model.Draw(src, c.Antennas, c.Users)
	if err != nil {
		return nil, err
	}
	if err := c.fits(h); err != nil {
		return nil, fmt.Errorf("the channel that the Model drew: %w", err)
	}
	return h, nil
}

// isSceneOf reports whether a scene belongs to the channel h. A type that embeds a model may
// have a Draw of its own, and the scene that it inherits is then another channel's.
func (c *Config) isSceneOf(scene channel.Scene, h *channel.Matrix) bool {
	return c.fits(scene.H) == nil && mat.CEqual(scene.H.Complex(), h.Complex())
}

// takeUsers returns a listed matrix with the study's users, if it may have more.
func (c *Config) takeUsers(h *channel.Matrix) (*channel.Matrix, error) {
	if !c.FirstUsers {
		return h, nil
	}
	return h.FirstUsers(c.Users)
}

// zeros returns the channel that says nothing.
func (c *Config) zeros() (*channel.Matrix, error) {
	return channel.New(mat.NewCDense(c.Antennas, c.Users, nil))
}

// needsPrior reports whether a receiver estimates by the Prior, or the channel may move by it.
func (c *Config) needsPrior() bool { return c.Knowledge != Perfect || c.Drift.Ageing > 0 }
