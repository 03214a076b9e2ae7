// Package limits runs loops that do nothing but saturate one part of a core,
// as yardsticks for the kernels.
package limits
