// Package faults holds only tests. They break what the built program stands on,
// and check from outside that every 201 was kept.
package faults
