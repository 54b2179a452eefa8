package link

import (
	"github.com/onebit-mimo/onebit/channel"
	"github.com/onebit-mimo/onebit/internal/model/realform"
)

// This file finds what a model's covariance is, and is the only one that names a model's type.
//
// A Gaussian model says so by a Covariance method, as [channel.Kronecker] does. Rayleigh fading and
// a bare covariance lack that method on purpose. If they had it, a user's model that embeds one of
// them and draws something else would inherit the method, and would pass for Gaussian.

// covarianceFunc returns the covariance of a Gaussian model for a size.
type covarianceFunc func(antennas, users int) (*channel.Covariance, error)

// covarianceOf returns the function that gives a model's covariance, or nil if the model is not
// known to be Gaussian.
func covarianceOf(model channel.Model) covarianceFunc {
	if bare, ok := bareCovariance(model); ok {
		return func(int, int) (*channel.Covariance, error) { return bare, nil }
	}
	switch model := model.(type) {
	case channel.Rayleigh, *channel.Rayleigh:
		return channel.IID
	case gaussianModel:
		return model.Covariance
	}
	return nil
}

// gaussianModel is a model that knows its covariance.
type gaussianModel interface {
	Covariance(antennas, users int) (*channel.Covariance, error)
}

// bareCovariance returns a model that is nothing but a covariance. Unlike the library's other
// models, it has a size and a power of its own.
func bareCovariance(model channel.Model) (covariance *channel.Covariance, ok bool) {
	covariance, ok = model.(*channel.Covariance)
	return covariance, ok
}

// modelPower returns the mean power of the entries that a model draws. A bare covariance may have
// any power. The library's other models have a power of 1, and a user's model is taken to have it too.
func modelPower(model channel.Model) float64 {
	if bare, ok := bareCovariance(model); ok && bare.Matrix() != nil {
		return meanPower(bare)
	}
	return 1
}

// meanPower returns the mean power of the entries of a channel with the given covariance.
func meanPower(c *channel.Covariance) float64 {
	antennas, users := c.Dims()
	return (*realform.Covariance)(c).Trace() / float64(antennas*users)
}
