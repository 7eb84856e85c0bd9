/**
 * The benchmarks behind {@code bin/bench}. They start real processes on loopback, reach the proxy
 * only as its users do, and print Markdown. Progress goes to standard error.
 */
@NullMarked
package io.tidegate.bench;

import org.jspecify.annotations.NullMarked;
