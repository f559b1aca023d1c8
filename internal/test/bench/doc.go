// Package bench holds only benchmarks. They measure the built program on default
// settings and a durable PostgreSQL, and print the figures of docs/performance.md.
// They read /proc, so they need Linux.
package bench
