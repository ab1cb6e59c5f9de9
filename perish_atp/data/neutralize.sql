-- A copy of a live database must not send runs to the live sidecar.
DELETE FROM ir_config_parameter
 WHERE key IN ('perish_atp.sidecar_url', 'perish_atp.sidecar_token');

-- Their results go to the live database, so here they would wait for ever.
UPDATE perish_run
   SET state = 'cancelled', note = 'It was under way when this copy was neutralised.'
 WHERE state IN ('queued', 'solving');
