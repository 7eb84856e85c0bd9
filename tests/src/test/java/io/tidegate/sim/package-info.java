/**
 * A deterministic simulation. The real decoder, pipeline, routes, backend conversation and
 * coordinator run on one thread against in-memory nodes, and a seed decides every delay, command
 * and fault. Only sockets, threads, clocks and memcached are stood in for.
 */
@NullMarked
package io.tidegate.sim;

import org.jspecify.annotations.NullMarked;
