package org.cffs.reader.tree;

import java.io.EOFException;
import java.io.FilterInputStream;
import java.io.IOException;
import java.io.InputStream;
import java.nio.ByteBuffer;
import java.util.IdentityHashMap;
import java.util.Map;
import java.util.function.UnaryOperator;
import org.cffs.cli.Progress;
import org.cffs.control.tree.BytePaths;
import org.cffs.control.tree.Metadata;
import org.cffs.control.tree.Pipe;
import org.cffs.control.tree.TreeEncoder;
import org.cffs.internal.format.Printable;
import org.cffs.internal.os.Os;

/**
 * Encodes a tree with its content, on a thread of its own that reads ahead. The order is the ideal
 * layout: all of a directory's entries by name, and then each subdirectory.
 */
public final class TreeStream {
  /** For the progress bar, making a file counts as much as copying this many bytes. */
  private static final int FILE_COST_BYTES = 512;

  private final Census census;
  private final UnaryOperator<Metadata> adjust;
  private final Progress progress;
  private final Pipe pipe = new Pipe(() -> true);
  private final TreeEncoder out = new TreeEncoder(pipe.sink());
  private final ByteBuffer direct = ByteBuffer.allocateDirect(TreeEncoder.MAX_DATA_BYTES);
  private final byte[] bytes = new byte[TreeEncoder.MAX_DATA_BYTES];
  private final IdentityHashMap<Node, Integer> linkIndexes = new IdentityHashMap<>();

  private TreeStream(Census census, UnaryOperator<Metadata> adjust, Progress progress) {
    this.census = census;
    this.adjust = adjust;
    this.progress = progress;
  }

  /** How far the progress bar will advance. */
  public static long workBytes(Census census) {
    return census.dataBytes() + census.files() * FILE_COST_BYTES;
  }

  /**
   * The tree that was counted. If a file cannot be read, the stream fails when it reaches that
   * file. Closing it ends the thread.
   */
  public static InputStream open(Census census, UnaryOperator<Metadata> adjust, Progress progress) {
    TreeStream stream = new TreeStream(census, adjust, progress);
    Thread reader = new Thread(stream::run, "read-ahead");
    reader.setDaemon(true);
    reader.start();
    return new FilterInputStream(stream.pipe.source()) {
      @Override
      public void close() {
        reader.interrupt();
      }
    };
  }

  private void run() {
    try {
      if (census.top() instanceof Node.Directory directory) {
        directory(directory, new byte[] {'.'});
      } else {
        body(census.top());
      }
      pipe.finish(null);
    } catch (IOException | RuntimeException | Error e) {
      pipe.finish(e);
    }
  }

  private void directory(Node.Directory directory, byte[] path) throws IOException {
    for (Map.Entry<byte[], Node> entry : directory.entries().entrySet()) {
      try {
        entry(entry.getKey(), entry.getValue());
      } catch (IOException e) {
        String file = Printable.escape(BytePaths.join(path, entry.getKey()));
        throw new IOException("cannot read '" + file + "': " + e.getMessage(), e);
      }
    }
    for (Map.Entry<byte[], Node> entry : directory.entries().entrySet()) {
      if (entry.getValue() instanceof Node.Directory child) {
        out.enter(entry.getKey());
        directory(child, BytePaths.join(path, entry.getKey()));
      }
    }
    out.leave(adjust.apply(directory.metadata()));
  }

  private void entry(byte[] name, Node node) throws IOException {
    boolean linked = census.hasSeveralNames(node);
    Integer earlier = linked ? linkIndexes.putIfAbsent(node, linkIndexes.size()) : null;
    if (earlier != null) {
      out.link(name, earlier);
      return;
    }
    progress.advance(FILE_COST_BYTES);
    if (node instanceof Node.Directory) {
      out.subdirectory(name);
      return;
    }
    if (node instanceof Node.Symlink symlink) {
      out.symlink(name, linked, symlink.target());
    } else if (node instanceof Node.Special special) {
      out.special(name, linked, special.type(), special.device());
    } else {
      out.regular(name, linked);
    }
    body(node);
  }

  private void body(Node node) throws IOException {
    if (node instanceof Node.Regular file) {
      Content content = file.content();
      out.size(content.sizeBytes(), content.dataBytes() < content.sizeBytes());
      if (content.dataBytes() > 0) {
        content.store().lend(descriptor -> copy(content, descriptor));
      }
      out.endContent();
    }
    out.metadata(adjust.apply(node.metadata()));
  }

  private void copy(Content content, int descriptor) throws IOException {
    for (Content.Piece piece : content.pieces()) {
      for (long done = 0; done < piece.lengthBytes(); ) {
        long wanted = Math.min(piece.lengthBytes() - done, bytes.length);
        int count =
            (int)
                Os.check(
                    Os.LIBC.pread(descriptor, direct, wanted, piece.storeOffsetBytes() + done));
        if (count == 0) {
          throw new EOFException("it became shorter while it was being copied");
        }
        direct.get(0, bytes, 0, count);
        out.data(piece.offsetBytes() + done, bytes, count);
        progress.advance(count);
        done += count;
      }
    }
  }
}
