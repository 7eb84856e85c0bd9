/**
 * One client's commands, from its decoder to its replies: their order, and the memory they may
 * hold. It knows no socket. Every object belongs to one event loop.
 */
@NullMarked
package io.tidegate.proxy.client;

import org.jspecify.annotations.NullMarked;
