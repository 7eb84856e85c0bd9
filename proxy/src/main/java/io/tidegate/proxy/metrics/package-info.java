/**
 * What the data plane counts. Each event loop writes plain fields of its own, so counting costs no
 * lookup and no contention. Other threads add them up when asked, and may see them slightly late.
 */
@NullMarked
package io.tidegate.proxy.metrics;

import org.jspecify.annotations.NullMarked;
