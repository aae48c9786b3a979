package org.cffs.control.request;

/**
 * Something to do or find out, with a reply of type {@code R}. Requests and replies are records
 * that travel as JSON. Paths in a request are bytes, and names in a reply are escaped. A request
 * that any user may send refuses missing components in its constructor.
 */
public sealed interface ControlRequest<R>
    permits Defragment,
        DescribeVolume,
        ExportTree,
        FindOffset,
        Grow,
        HoldFrozen,
        ImportTree,
        ListGroups,
        ListQuotas,
        Locate,
        Place,
        ReadStats,
        RemoveTree,
        Scrub,
        SetGrace,
        SetLimits,
        SurveyLayout,
        Trace,
        Trim,
        Tune {

  Class<R> replyType();

  /** Fails with a {@link RequestException} or an {@link org.cffs.api.FsException}. */
  R run(Context context);
}
