package io.tidegate.view.cluster.hazelcast;

import static java.util.Objects.requireNonNull;

import com.hazelcast.nio.ObjectDataInput;
import com.hazelcast.nio.ObjectDataOutput;
import com.hazelcast.nio.serialization.IdentifiedDataSerializable;
import java.io.IOException;
import java.util.concurrent.Callable;
import java.util.function.Consumer;

/** Bytes for one proxy. A member gets it as a task, and a light client from its topic. */
final class Delivery implements IdentifiedDataSerializable, Callable<Boolean> {
  static final int FACTORY = 7101;

  private final Consumer<Delivery> inbox;
  private String to = "";
  private byte[] bytes = {};

  /** An empty one, for Hazelcast to fill. */
  Delivery(Consumer<Delivery> inbox) {
    this.inbox = inbox;
  }

  Delivery(String to, byte[] bytes) {
    this(delivery -> {});
    this.to = to;
    this.bytes = bytes;
  }

  String to() {
    return to;
  }

  byte[] bytes() {
    return bytes;
  }

  @Override
  public Boolean call() {
    inbox.accept(this);
    return true;
  }

  @Override
  public int getFactoryId() {
    return FACTORY;
  }

  @Override
  public int getClassId() {
    return 1;
  }

  @Override
  public void writeData(ObjectDataOutput out) throws IOException {
    out.writeString(to);
    out.writeByteArray(bytes);
  }

  @Override
  public void readData(ObjectDataInput in) throws IOException {
    to = requireNonNull(in.readString());
    bytes = requireNonNull(in.readByteArray());
  }
}
