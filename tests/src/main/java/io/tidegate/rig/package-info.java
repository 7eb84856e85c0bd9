/**
 * What the end-to-end tests and the benchmarks run on: real memcached nodes, proxy processes,
 * relays that inject faults, a wire client and a history checker. All of it stays on loopback.
 */
@NullMarked
package io.tidegate.rig;

import org.jspecify.annotations.NullMarked;
