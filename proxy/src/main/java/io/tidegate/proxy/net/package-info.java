/**
 * Sockets and event loops. Each {@link io.tidegate.proxy.net.Worker} has one thread, its own
 * clients and its own connections to the nodes, and shares only {@link
 * io.tidegate.proxy.net.Shared}.
 *
 * <pre>
 * socket ─▶ ClientConnection ─▶ Pipeline ─▶ Router ─▶ Backend ─▶ Conversation ─▶ socket
 * </pre>
 *
 * Nothing is written while a socket's input is handled. Writes wait for the end of the loop's turn,
 * by which time every ready socket has been read, so gets of different clients go out as one.
 */
@NullMarked
package io.tidegate.proxy.net;

import org.jspecify.annotations.NullMarked;
