package io.tidegate.view.cluster;

import java.util.List;

/** Carries bytes between proxies. It may lose, delay or reorder them. No method blocks. */
public interface Transport {
  /** This proxy's id. A restart changes it, and so may a partition. */
  String self();

  /** The members in reach, oldest first, without light clients. Empty until it has joined. */
  List<String> members();

  void send(String to, byte[] message);

  /** Leaves and joins anew, since the others may have given this proxy up. */
  void rejoin();
}
