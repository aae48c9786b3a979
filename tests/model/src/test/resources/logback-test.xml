<?xml version="1.0" encoding="UTF-8"?>
<!-- These tests cause thousands of disk failures on purpose, and each would be logged. -->
<configuration>
  <root level="off"/>
</configuration>
