/**
 * The command line. It starts the proxy through {@code Tidegate} and asks a running one over admin
 * HTTP; it touches nothing else of the data plane.
 */
@NullMarked
package io.tidegate.proxy.cli;

import org.jspecify.annotations.NullMarked;
