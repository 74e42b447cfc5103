// Package hsi classifies a hyperspectral image from a few labelled pixels, by
// spreading the labels over a graph of all its pixels.
//
// The method is that of Almeida and Bermudez, "Graph-Based Semi-Supervised
// Hyperspectral Image Classification with Distance-Aware Spatial Measure". It
// has five steps:
//
//   - load a cube: [LoadCube], [Dataset] or [Demo];
//   - build features: [BuildFeatures];
//   - compose kernels into a graph: [Compose] and [BuildGraph];
//   - propagate labels: [Propagate];
//   - score and plot the map: [Score] and [PlotMap].
//
// [Classify] is the three middle steps in one call.
//
// Values do not change once made. Rows, columns and bands count from 0, and
// ranges exclude their end. Class 0 means no label.
package hsi
