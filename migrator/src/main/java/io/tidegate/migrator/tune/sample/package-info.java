/**
 * The one sample of traffic that all the loops feed on. Each event loop fills a {@code Recorder};
 * each proxy turns its recorders into a {@code Sample} about once a second; the coordinator merges
 * the samples of an epoch into {@code Traffic}. Everything is bounded, and nothing does I/O.
 */
@NullMarked
package io.tidegate.migrator.tune.sample;

import org.jspecify.annotations.NullMarked;
