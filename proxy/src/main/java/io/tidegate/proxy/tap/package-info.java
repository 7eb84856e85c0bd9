/**
 * Samples a pool's traffic for the self-tuning loops. The tap sits in front of a pool's routes only
 * while one of its loops is on, and changes no request or reply.
 */
@NullMarked
package io.tidegate.proxy.tap;

import org.jspecify.annotations.NullMarked;
