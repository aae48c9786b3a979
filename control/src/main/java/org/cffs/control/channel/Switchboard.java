package org.cffs.control.channel;

import static java.util.Objects.requireNonNull;

import java.security.SecureRandom;
import java.util.HashMap;
import java.util.Map;
import java.util.function.LongSupplier;
import org.cffs.api.Caller;
import org.cffs.api.FileSystem;
import org.cffs.control.channel.Message.Verb;
import org.cffs.control.monitor.Monitor;
import org.cffs.control.request.Context;
import org.cffs.control.request.KernelNames;
import org.cffs.control.request.Permissions;
import org.cffs.control.request.RequestException;
import org.jspecify.annotations.Nullable;

/**
 * The daemon's table of jobs. A job answers only the user who began it. Its number is a secret, so
 * that it is safe to take a later message without finding out who sent it. Ordinary users have
 * their own allowance of jobs, so that they cannot lock an administrator out.
 */
public final class Switchboard implements AutoCloseable {
  static final int MAX_JOBS_OF_ADMINISTRATORS = 16;
  static final int MAX_JOBS_OF_USERS = 4;
  static final int MAX_JOBS_OF_ONE_USER = 2;

  private final FileSystem fileSystem;
  private final long offsetBytes;
  private final Monitor monitor;
  private final KernelNames kernel;
  private final int mounterUid;
  private final LongSupplier nanoClock;
  private final Map<Long, PendingRequest> jobs = new HashMap<>();
  private final SecureRandom secrets = new SecureRandom();

  public Switchboard(
      FileSystem fileSystem,
      long offsetBytes,
      Monitor monitor,
      KernelNames kernel,
      int mounterUid,
      LongSupplier nanoClock) {
    this.fileSystem = fileSystem;
    this.offsetBytes = offsetBytes;
    this.monitor = monitor;
    this.kernel = kernel;
    this.mounterUid = mounterUid;
    this.nanoClock = nanoClock;
  }

  /** Replaces a message by its answer, and returns the answer's length. */
  public synchronized int answer(@Nullable Caller caller, long inode, byte[] bytes) {
    Message answer;
    try {
      Message message = Message.decode(bytes);
      long job = message.job() == 0 ? open(requireNonNull(caller), inode) : message.job();
      answer = route(caller, job, message);
    } catch (RequestException e) {
      answer = Message.failed(String.valueOf(e.getMessage()));
    }
    return answer.encode(bytes);
  }

  @Override
  public synchronized void close() {
    try {
      for (PendingRequest job : jobs.values()) {
        job.stopAndWait();
      }
    } catch (InterruptedException e) {
      Thread.currentThread().interrupt();
    }
    jobs.clear();
  }

  private Message route(@Nullable Caller caller, long id, Message message) {
    PendingRequest job = jobs.get(id);
    if (job == null || (caller != null && job.uid() != caller.uid())) {
      throw new RequestException("the daemon has given up waiting for this command; run it again");
    }
    boolean over = true;
    try {
      Message answer = job.answer(message);
      over = answer.verb() == Verb.REPLY_END || answer.verb() == Verb.FAILED;
      return answer;
    } finally {
      if (over && !job.isRunning()) {
        jobs.remove(id);
      }
    }
  }

  private long open(Caller caller, long inode) {
    jobs.values().removeIf(PendingRequest::isAbandoned);
    int uid = caller.uid();
    if (!hasRoomFor(uid)) {
      throw new RequestException("the daemon is busy with other commands; try again");
    }
    Permissions access = administers(uid) ? Permissions.ADMINISTRATOR : Permissions.of(caller);
    long id = secrets.nextLong() | 1;
    jobs.put(
        id,
        new PendingRequest(
            id,
            uid,
            nanoClock,
            job ->
                new Context(fileSystem, offsetBytes, inode, caller, access, kernel, monitor, job)));
    return id;
  }

  private boolean hasRoomFor(int uid) {
    long ofUsers = jobs.values().stream().filter(job -> !administers(job.uid())).count();
    if (administers(uid)) {
      return jobs.size() - ofUsers < MAX_JOBS_OF_ADMINISTRATORS;
    }
    long own = jobs.values().stream().filter(job -> job.uid() == uid).count();
    return ofUsers < MAX_JOBS_OF_USERS && own < MAX_JOBS_OF_ONE_USER;
  }

  private boolean administers(int uid) {
    return uid == 0 || uid == mounterUid;
  }
}
