/**
 * Keeps the workers, the coordinators and the config in step. Nothing here runs on a data-plane
 * event loop, and no request waits for it.
 */
@NullMarked
package io.tidegate.proxy.control;

import org.jspecify.annotations.NullMarked;
