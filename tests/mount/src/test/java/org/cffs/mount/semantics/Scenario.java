package org.cffs.mount.semantics;

import java.lang.annotation.ElementType;
import java.lang.annotation.Retention;
import java.lang.annotation.RetentionPolicy;
import java.lang.annotation.Target;

/** Marks a method of a {@link Scenarios} class, which {@link ScenarioTest} runs everywhere. */
@Retention(RetentionPolicy.RUNTIME)
@Target(ElementType.METHOD)
@interface Scenario {
  /** Why it is skipped with {@code transport=libfuse}. */
  LibfuseLimit[] libfuse() default {};

  /** The first Linux, as major * 100 + minor, whose FUSE passes on the calls that it needs. */
  int linux() default 0;
}
