package io.tidegate.view.cluster;

import com.google.common.hash.BloomFilter;
import com.google.common.hash.Funnels;
import io.tidegate.config.Address;
import io.tidegate.view.Digest;
import io.tidegate.view.Digests;
import io.tidegate.view.Notes;
import java.io.ByteArrayInputStream;
import java.io.ByteArrayOutputStream;
import java.io.IOException;
import java.io.UncheckedIOException;
import java.util.ArrayList;
import java.util.List;
import java.util.Map;
import java.util.Set;
import java.util.stream.Collectors;
import java.util.zip.Deflater;
import java.util.zip.DeflaterOutputStream;
import java.util.zip.InflaterInputStream;
import org.jspecify.annotations.Nullable;

/** Notes and digests as they travel. */
@SuppressWarnings("ArrayRecordComponent") // Never compared.
final class Packed {
  /** A node that missed more than this is purged whole instead. */
  private static final int MAX_MISSED_BYTES = 4 << 20;

  private Packed() {}

  record Missed(Address node, List<byte[]> keys) {}

  record PackedNotes(
      byte @Nullable [] written, List<Missed> missed, List<Address> unknown, List<byte[]> listed) {
    static PackedNotes of(Notes notes) {
      List<Missed> missed = new ArrayList<>();
      List<Address> unknown = new ArrayList<>(notes.unknown());
      long room = MAX_MISSED_BYTES;
      for (Map.Entry<Address, List<byte[]>> node : notes.missed().entrySet()) {
        long size = node.getValue().stream().mapToLong(key -> key.length + 2).sum();
        if (size > room) {
          unknown.add(node.getKey());
        } else {
          room -= size;
          missed.add(new Missed(node.getKey(), node.getValue()));
        }
      }
      return new PackedNotes(pack(notes.written()), missed, unknown, notes.listed());
    }

    Notes unpack() {
      return new Notes(
          filter(written),
          missed.stream().collect(Collectors.toMap(Missed::node, Missed::keys)),
          Set.copyOf(unknown),
          listed);
    }
  }

  record Source(Address node, byte[] digest) {}

  record PackedDigests(List<Source> sources, byte @Nullable [] written) {
    static PackedDigests of(Digests digests) {
      List<Source> sources = new ArrayList<>();
      digests.bySource().forEach((node, digest) -> sources.add(new Source(node, digest.toBytes())));
      return new PackedDigests(sources, pack(digests.written()));
    }

    Digests unpack() {
      return new Digests(
          sources.stream()
              .collect(Collectors.toMap(Source::node, source -> Digest.fromBytes(source.digest()))),
          filter(written));
    }
  }

  /** A filter of written keys is large and mostly empty. */
  private static byte @Nullable [] pack(@Nullable BloomFilter<byte[]> filter) {
    if (filter == null) {
      return null;
    }
    ByteArrayOutputStream plain = new ByteArrayOutputStream();
    ByteArrayOutputStream packed = new ByteArrayOutputStream();
    Deflater deflater = new Deflater(Deflater.BEST_SPEED);
    try (DeflaterOutputStream out = new DeflaterOutputStream(packed, deflater)) {
      filter.writeTo(plain);
      plain.writeTo(out);
    } catch (IOException e) {
      throw new UncheckedIOException(e);
    } finally {
      deflater.end();
    }
    return packed.toByteArray();
  }

  private static @Nullable BloomFilter<byte[]> filter(byte @Nullable [] packed) {
    if (packed == null) {
      return null;
    }
    try (InflaterInputStream in = new InflaterInputStream(new ByteArrayInputStream(packed))) {
      return BloomFilter.readFrom(
          new ByteArrayInputStream(in.readAllBytes()), Funnels.byteArrayFunnel());
    } catch (IOException e) {
      throw new UncheckedIOException(e);
    }
  }
}
